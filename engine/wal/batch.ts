// A batch is a series of entries, and is written to the log as it stands:
//
//   key length (varint)   key   value length + 1, or 0 for a delete (varint)   value
import { CodedError } from '../../filters/errors.js'
import { type Data, roomFor, writeText } from '../bytes/key.js'
import { Region } from '../bytes/region.js'
import { VarintReader, varintBytes, writeVarint } from '../bytes/varint.js'
import { Damage } from '../errors.js'

export const MAX_KEY_BYTES = 2 ** 20
export const MAX_VALUE_BYTES = 2 ** 28
export const MAX_BATCH_BYTES = 2 ** 30
/** The value length that stands for a delete, throughout the engine. */
export const TOMBSTONE = -1
/** Entries start here, so that the log can put its record header before them and write once. */
export const ENTRIES_AT = 8

const LENGTH_ROOM = 5
/** A batch that is reused keeps a buffer up to this size. */
const KEPT_BYTES = 2 ** 21

/** Refuses a key or value over its limit, and returns enough room for it. */
function checkedRoom(data: Data, what: 'key' | 'value'): number {
  const room = roomFor(data)
  if (room <= (what === 'key' ? MAX_KEY_BYTES : MAX_VALUE_BYTES)) return room
  const limit = what === 'key' ? '1 MiB' : '256 MiB'
  throw new CodedError(
    `LEVEL_INVALID_${what.toUpperCase()}`,
    `A ${what} of ${room} bytes is over the limit of ${limit}`,
  )
}

export function batchTooLarge(): CodedError {
  return new CodedError('LEVEL_BATCH_TOO_LARGE', 'The batch is over the limit of 1 GiB')
}

export class Batch {
  region: Region
  end = ENTRIES_AT
  count = 0

  constructor(capacity = 256) {
    this.region = Region.allocate(capacity)
  }

  /** A refused entry leaves the batch as it was. */
  put(key: Data, value: Data): this {
    this.makeRoom(checkedRoom(key, 'key') + checkedRoom(value, 'value'))
    return this.endEntry(this.write(this.write(this.end, key, 0), value, 1))
  }

  delete(key: Data): this {
    this.makeRoom(checkedRoom(key, 'key'))
    const at = this.write(this.end, key, 0)
    this.region.bytes[at] = 0
    return this.endEntry(at + 1)
  }

  /** Empties the batch, and gives back the memory of an unusually large one. */
  clear(): this {
    if (this.region.length > KEPT_BYTES) this.region = Region.allocate(256)
    this.end = ENTRIES_AT
    this.count = 0
    return this
  }

  /** A copy of the entries, which `load` takes back. */
  save(): Uint8Array {
    return Buffer.from(this.region.bytes.subarray(ENTRIES_AT, this.end))
  }

  load(saved: Uint8Array, count: number): this {
    this.region = this.region.grownTo(ENTRIES_AT + saved.length, 0)
    this.region.bytes.set(saved, ENTRIES_AT)
    this.end = ENTRIES_AT + saved.length
    this.count = count
    return this
  }

  private makeRoom(bytes: number): void {
    this.region = this.region.grownTo(this.end + bytes + 2 * LENGTH_ROOM, this.end)
  }

  private endEntry(end: number): this {
    if (end - ENTRIES_AT > MAX_BATCH_BYTES) throw batchTooLarge()
    this.end = end
    this.count++
    return this
  }

  private write(at: number, data: Data, bias: number): number {
    const bytes = this.region.bytes
    const start = writeVarint(bytes, at, data.length + bias)
    if (typeof data !== 'string') {
      bytes.set(data, start)
      return start + data.length
    }
    // The length above guessed ASCII, which saves measuring the string first.
    const length = writeText(data, bytes, start)
    if (length === data.length) return start + length
    bytes.copyWithin(at + varintBytes(length + bias), start, start + length)
    return writeVarint(bytes, at, length + bias) + length
  }
}

/** Walks the entries of a batch. */
export class BatchReader extends VarintReader {
  keyStart = 0
  keyEnd = 0
  valueStart = 0
  valueLength = 0

  /** Reads the entry at `at`. False at `end`. */
  next(bytes: Uint8Array, end: number): boolean {
    if (this.at >= end) return false
    const keyLength = this.read(bytes)
    this.keyStart = this.at
    this.keyEnd = this.at += keyLength
    this.valueLength = this.read(bytes) - 1
    this.valueStart = this.at
    if (this.valueLength > 0) this.at += this.valueLength
    if (this.at > end || keyLength > MAX_KEY_BYTES) throw new Damage('an entry runs past the end of its batch')
    return true
  }
}
