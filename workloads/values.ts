import { mix32, type Random } from './random.js'

/**
 * The value of every version of every record, made on demand and so never remembered. Each is a window on one long
 * ASCII string, which V8 cuts without copying.
 */
export class Values {
  readonly #text: string
  readonly #stride: number
  readonly #windowMask: number
  readonly #lengths: readonly number[]

  /** Printable noise, which Snappy and LZ4 cannot shrink. Each value has one of `lengths`. */
  static noise(random: Random, lengths: readonly number[]): Values {
    const windows = 2 ** 20
    return new Values(printable(random, windows + Math.max(...lengths)), windows, 1, lengths)
  }

  /** As in LevelDB's db_bench: in every 100 bytes, the second 50 repeat the first. */
  static halfCompressible(random: Random, length: number): Values {
    const windows = 2 ** 14
    const bytes = printable(random, windows * 100 + length)
    for (let at = 0; at + 50 < bytes.length; at += 100) bytes.copyWithin(at + 50, at, at + 50)
    return new Values(bytes, windows, 100, [length])
  }

  private constructor(bytes: Buffer, windows: number, stride: number, lengths: readonly number[]) {
    this.#text = bytes.toString('latin1')
    this.#windowMask = windows - 1
    this.#stride = stride
    this.#lengths = lengths
  }

  get longest(): number {
    return Math.max(...this.#lengths)
  }

  of(record: number, version: number): string {
    const window = this.#window(record, version)
    const start = window * this.#stride
    return this.#text.slice(start, start + this.#lengths[window % this.#lengths.length])
  }

  /** Compares only the length and both ends, for loops in which a whole comparison would show in the timing. */
  resembles(value: string | undefined, record: number, version: number): boolean {
    const window = this.#window(record, version)
    const start = window * this.#stride
    const last = this.#lengths[window % this.#lengths.length] - 1
    return (
      value?.length === last + 1 &&
      value.charCodeAt(0) === this.#text.charCodeAt(start) &&
      value.charCodeAt(last) === this.#text.charCodeAt(start + last)
    )
  }

  // An odd step visits every window before it repeats, so a record's stale version never passes for a recent one.
  #window(record: number, version: number): number {
    return (mix32(record) + Math.imul(version, 0x9e3779b1)) & this.#windowMask
  }
}

function printable(random: Random, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length)
  for (let i = 0; i < length; i++) bytes[i] = 0x20 + ((random.uint32() >>> 8) % 95)
  return bytes
}
