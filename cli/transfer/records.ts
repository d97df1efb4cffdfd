// Turns a record (a JSON object or a CSV row) into an entry.
import { MAX_KEY_BYTES, MAX_VALUE_BYTES } from '../../engine/wal/batch.js'
import { CodedError } from '../../filters/errors.js'
import { lineError } from '../../workloads/text/text.js'
import { ENCODINGS, type Encoding, type Entry, excerpt, toBytes } from '../store/bytes-as-text.js'

export interface Field {
  name: string
  kind: 'string' | 'number' | 'other'
  /** A string's content; for the other kinds, the JSON text with its numbers as they were typed. */
  text: string
}

export interface RecordOptions {
  source: string
  key?: string
  value?: string
  keyEncoding?: Encoding
  valueEncoding?: Encoding | 'json'
}

export type Notify = (message: string) => void

const MAX_NOTICES = 10

/** Names match whatever their letter case, spaces, hyphens and underscores. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '')
}

export class RecordMapper {
  readonly #options: RecordOptions
  readonly #notify: Notify
  readonly #noticed = new Set<string>()
  /** Most files repeat one set of names, so the places found in it are kept. */
  #names: string[] | undefined
  #places = { key: -1, value: -1, keyEncoding: -1, valueEncoding: -1 }

  constructor(options: RecordOptions, notify: Notify) {
    this.#options = options
    this.#notify = notify
  }

  /** With `--key` alone, the value is the whole record. */
  get #storesRecords(): boolean {
    return this.#options.key !== undefined && this.#options.value === undefined
  }

  /** Whether these names include the ones that an entry needs. */
  accepts(names: string[]): boolean {
    const has = (wanted: string) => names.some((name) => looseName(name) === looseName(wanted))
    return has(this.#options.key ?? 'key') && (this.#storesRecords || has(this.#options.value ?? 'value'))
  }

  /** Finds the key and the value among `names`, or says what is missing. `advice` ends that message. */
  useNames(names: string[], line: number, advice = ''): void {
    const { key = 'key', value = 'value' } = this.#options
    if (!this.accepts(names)) {
      const needed = this.#storesRecords ? `"${key}"` : `"${key}" and "${value}"`
      const found = names.slice(0, 12).map(excerpt).join(', ') || 'nothing'
      throw this.error(line, `expected ${needed} but found ${found}. Name the fields with --key and --value${advice}`)
    }
    const place = (wanted: string) => {
      const exact = names.filter((name) => name === wanted)
      const matches = exact.length > 0 ? exact : names.filter((name) => looseName(name) === looseName(wanted))
      if (matches.length > 1) throw this.error(line, `more than one field is named "${wanted}"`)
      return names.indexOf(matches[0])
    }
    this.#names = names
    if (this.#storesRecords) {
      this.#places = { key: place(key), value: -1, keyEncoding: -1, valueEncoding: -1 }
      const repeated = new Set(names).size < names.length && names.find((name, at) => names.indexOf(name) < at)
      if (repeated !== false) throw this.error(line, `more than one field is named "${repeated}"`)
      return
    }
    this.#places = {
      key: place(key),
      value: place(value),
      keyEncoding: place('keyEncoding'),
      valueEncoding: place('valueEncoding'),
    }
    if (this.#options.value !== undefined) return
    const used = Object.values(this.#places)
    for (const name of names.filter((_, at) => !used.includes(at))) this.#noticeUnused(name, line)
  }

  fromRecord(fields: Field[], line: number): Entry {
    const known = this.#names
    if (known?.length !== fields.length || fields.some((field, at) => field.name !== known[at])) {
      this.useNames(
        fields.map((field) => field.name),
        line,
      )
    }
    const places = this.#places
    const value: Field = this.#storesRecords ? { name: '', kind: 'other', text: toJson(fields) } : fields[places.value]
    return this.fromPair(
      fields[places.key],
      value,
      line,
      this.#encodingIn(fields[places.keyEncoding], line),
      this.#encodingIn(fields[places.valueEncoding], line),
    )
  }

  fromPair(key: Field, value: Field, line: number, keyEncoding?: Encoding, valueEncoding?: Encoding): Entry {
    if (key.kind === 'other') throw this.error(line, `a key must be a string or a number, not ${key.text.slice(0, 60)}`)
    const valueSpelling = valueEncoding ?? this.#options.valueEncoding
    let entry: Entry
    try {
      entry = [
        toBytes(key.text, keyEncoding ?? this.#options.keyEncoding),
        valueSpelling === 'json' ? Buffer.from(jsonOf(value)) : toBytes(value.text, valueSpelling, 'the value'),
      ]
    } catch (error) {
      throw error instanceof CodedError ? this.error(line, error.message) : error
    }
    if (entry[0].length > MAX_KEY_BYTES) throw this.error(line, 'the key is over the limit of 1 MiB')
    if (entry[1].length > MAX_VALUE_BYTES) throw this.error(line, 'the value is over the limit of 256 MiB')
    return entry
  }

  error(line: number, problem: string): CodedError {
    return lineError('INPUT_BAD_ENTRY', this.#options.source, line, problem)
  }

  #encodingIn(field: Field | undefined, line: number): Encoding | undefined {
    if (!field?.text || field.text === 'null') return undefined
    const encoding =
      ENCODINGS.find((name) => name === field.text) ?? ENCODINGS.find((name) => name === looseName(field.text))
    if (encoding) return encoding
    throw this.error(line, `${field.name} must be one of ${ENCODINGS.join(', ')}, not ${excerpt(field.text)}`)
  }

  #noticeUnused(name: string, line: number): void {
    if (this.#noticed.has(name) || this.#noticed.size === MAX_NOTICES) return
    this.#noticed.add(name)
    this.#notify(`line ${line}: the field ${excerpt(name)} is left out; --key alone stores whole records`)
  }
}

function jsonOf(field: Field): string {
  return field.kind === 'string' ? JSON.stringify(field.text) : field.text
}

function toJson(fields: Field[]): string {
  return `{${fields.map((field) => `${JSON.stringify(field.name)}:${jsonOf(field)}`).join(',')}}`
}

/** Runs `fill`, and yields what it gathered even if it then failed: the entries before a bad line are imported. */
export function* gathered(fill: (entries: Entry[]) => void): Generator<Entry[]> {
  const entries: Entry[] = []
  try {
    fill(entries)
  } finally {
    if (entries.length > 0) yield entries
  }
}
