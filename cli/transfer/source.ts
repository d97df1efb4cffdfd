import { type Stats, statSync } from 'node:fs'
import { peek, STDIN } from '../../workloads/text/bytes.js'
import { readText } from '../../workloads/text/text.js'
import { usageError } from '../failure.js'
import type { Entry } from '../store/bytes-as-text.js'
import { type CsvSourceOptions, readCsvEntries } from './csv-reader.js'
import { formatByExtension } from './extension.js'
import { detectJsonShape, type JsonShape, readJsonEntries } from './json-reader.js'
import { readLevelDb } from './leveldb.js'
import type { Notify } from './records.js'

export const SOURCE_FORMATS = ['jsonl', 'json', 'csv', 'tsv', 'leveldb'] as const
type SourceFormat = (typeof SOURCE_FORMATS)[number]

export interface SourceOptions extends CsvSourceOptions {
  /** The store that the entries are bound for. */
  db: string
  format?: SourceFormat
  encoding?: string
}

export interface Source {
  format: SourceFormat
  /** No batch is empty. After a fault, everything before it has been yielded. */
  batches: AsyncGenerator<Entry[]>
  /** From 0 to 1, where that is known. */
  shareRead(): number | undefined
}

const SAMPLE_CHARS = 1 << 16

/** Works out what the source is, by its content where no option says, and starts to read it. */
export async function openSource(options: SourceOptions, notify: Notify): Promise<Source> {
  const { source, encoding } = options
  const stats = source === STDIN ? undefined : statIfPossible(source)
  if (options.format === 'leveldb' || (!options.format && stats?.isDirectory())) {
    const forText = (['key', 'value', 'delimiter', 'encoding', 'keyEncoding', 'valueEncoding'] as const).some(
      (name) => options[name] !== undefined,
    )
    if (forText)
      throw usageError('A LevelDB folder is copied byte for byte, so it takes no option about fields or text')
    return { format: 'leveldb', batches: readLevelDb(source, options.db, notify), shareRead: () => undefined }
  }

  const delimiter = toDelimiter(options)
  let bytesRead = 0
  const { head, all } = await peek(readText(source, { encoding, onBytes: (n) => (bytesRead += n) }), SAMPLE_CHARS)
  const sample = head.join('')
  const shareRead = () => (stats?.isFile() ? bytesRead / stats.size : undefined)
  const format = options.format ?? guessFormat(sample, options)
  if (format === 'csv' || format === 'tsv') {
    return { format, batches: readCsvEntries(all, { ...options, delimiter }, notify), shareRead }
  }
  const shape = jsonShape(sample, format, options)
  const batches = readJsonEntries(all, shape, options, notify)
  return { format: shape === 'lines' ? 'jsonl' : 'json', batches, shareRead }
}

/** `--format` is obeyed. An extension is only a hint, since people save either kind of JSON under either name. */
function jsonShape(sample: string, format: SourceFormat, options: SourceOptions): JsonShape {
  const startsWithArray = /^\s*\[/.test(sample)
  if (options.format === 'json') return startsWithArray ? 'array' : 'object'
  if (options.format === 'jsonl' || (format === 'jsonl' && !startsWithArray)) return 'lines'
  return detectJsonShape(sample, options)
}

/** The reader reports why a path cannot be read. */
function statIfPossible(path: string): Stats | undefined {
  try {
    return statSync(path)
  } catch {
    return undefined
  }
}

function guessFormat(sample: string, { source, header, delimiter }: SourceOptions): SourceFormat {
  const looksLikeJson = header && delimiter === undefined && /^\s*[[{]/.test(sample)
  return formatByExtension(source) ?? (looksLikeJson ? 'json' : 'csv')
}

function toDelimiter({ delimiter, format }: SourceOptions): string | undefined {
  if (delimiter === undefined) return format === 'tsv' ? '\t' : undefined
  if (delimiter === 'tab' || delimiter === '\\t') return '\t'
  if (/^[^"\r\n]$/u.test(delimiter)) return delimiter
  throw usageError(`--delimiter must be one character other than a quote, or "tab", not "${delimiter}"`)
}
