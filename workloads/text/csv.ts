import { type CsvError, Parser } from 'csv-parse'
import { peek } from './bytes.js'
import { type DialectOptions, detectDialect } from './csv-dialect.js'
import { MAX_LINE_CHARS } from './lines.js'
import { countLineEnds, lineError } from './text.js'

export interface CsvRow {
  /** The line on which the row starts, counted from 1. */
  line: number
  /** Always text. Spaces around a cell are dropped unless they are inside its quotes. Rows may differ in width. */
  cells: string[]
}

export interface CsvOptions extends DialectOptions {
  /** Told of each line above the table that is passed over, other than blank lines and `sep=`. */
  onSkipped?: (line: number, text: string) => void
}

const SAMPLE_CHARS = 1 << 16

const PROBLEMS: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: 'a quote opens here and never closes',
  CSV_INVALID_CLOSING_QUOTE: 'a quoted cell goes on after its closing quote; write a quote inside a cell as ""',
  CSV_NON_TRIMABLE_CHAR_AFTER_CLOSING_QUOTE:
    'a quoted cell goes on after its closing quote; write a quote inside a cell as ""',
  INVALID_OPENING_QUOTE: 'a quote inside a cell that is not quoted; quote the cell and write the quote as ""',
  CSV_MAX_RECORD_SIZE: `the row is longer than the limit of ${MAX_LINE_CHARS} bytes`,
}

/**
 * Streams the rows of CSV or TSV in batches, from the `text` of `readText(source)`. The header, if there is one, is
 * the first row. Titles above the table and empty rows are left out. The rows before a fault are delivered first.
 */
export async function* splitRows(
  source: string,
  text: AsyncGenerator<string>,
  options: CsvOptions = {},
): AsyncGenerator<CsvRow[]> {
  const { head, all } = await peek(text, SAMPLE_CHARS)
  const { delimiter, preamble } = detectDialect(head.join(''), options)
  // Lines are counted here, because the parser counts a CRLF inside quotes as two.
  let line = 1
  for (const skipped of preamble) {
    if (!/^"?sep=|^[\s,;"]*$/i.test(skipped)) options.onSkipped?.(line, skipped.trim())
    line += countLineEnds(skipped)
  }

  const rows: CsvRow[] = []
  const parser = new Parser({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: true,
    relax_column_count: true,
    // Programs that write TSV seldom quote anything, so there a quote inside a cell is only a character.
    relax_quotes: delimiter === '\t',
    max_record_size: MAX_LINE_CHARS,
    on_record(cells: string[]) {
      if (cells.some(Boolean)) rows.push({ line, cells })
      for (const cell of cells) line += countLineEnds(cell)
      line++
      return null
    },
  })
  // Faults arrive through the callbacks below.
  parser.on('error', () => {})

  async function* feed(piece?: string): AsyncGenerator<CsvRow[]> {
    const fault = await new Promise<unknown>((done) =>
      piece === undefined ? parser.end(done as () => void) : parser.write(piece, done),
    )
    if (rows.length > 0) yield rows.splice(0)
    if (!fault) return
    const { code, message } = fault as CsvError
    throw lineError('INPUT_BAD_CSV', source, line, PROBLEMS[code] ?? message)
  }

  // The parser looks a few bytes ahead, so it gets whole lines only: after a fault in the text it can be ended cleanly.
  let unfinished = ''
  let toSkip = preamble.join('').length
  try {
    for await (const piece of all) {
      const kept = piece.slice(toSkip)
      toSkip -= piece.length - kept.length
      const end = Math.max(kept.lastIndexOf('\n'), kept.lastIndexOf('\r')) + 1
      if (unfinished.length + kept.length > MAX_LINE_CHARS) {
        throw lineError('INPUT_TOO_LARGE', source, line, PROBLEMS.CSV_MAX_RECORD_SIZE)
      }
      if (end > 0) yield* feed(unfinished + kept.slice(0, end))
      unfinished = end > 0 ? kept.slice(end) : unfinished + kept
    }
  } catch (error) {
    if (!parser.errored) await new Promise<void>((done) => parser.end(done))
    if (rows.length > 0) yield rows.splice(0)
    throw error
  }
  if (unfinished) yield* feed(unfinished)
  yield* feed()
}
