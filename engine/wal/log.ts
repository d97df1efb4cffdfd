// A log holds the writes of one memtable:
//
//   header   an envelope whose body is the first write's sequence number (f64)
//   record   checksum (u32)   length (u32)   a batch
//   marker   checksum (u32)   0xffffffff     how much of the file was synced (f64)
//
// A record's checksum covers its length and batch, and is seeded with that of the record before it, so a record
// counts only after all those before it. A marker follows each sync and is seeded with its own position, so it can be
// found beyond a bad record. That tells damage to synced bytes, which is an error, from a tail torn by a crash.
import { mix32 } from '../../filters/hash.js'
import { Region } from '../bytes/region.js'
import { blame, corruption } from '../errors.js'
import { ENVELOPE_BYTES, unwrap, wrap } from '../io/envelope.js'
import { logPath } from '../io/file-names.js'
import type { FileSystem } from '../io/file-system.js'
import { closeQuietly, readFully, syncFile, writeFully } from '../io/files.js'
import { checksum } from '../kernel/kernel.js'
import { type Batch, ENTRIES_AT, MAX_BATCH_BYTES } from './batch.js'

export const HEADER_BYTES = ENVELOPE_BYTES + 8
export const MARKER_BYTES = 16
const MARKER_TAG = 0xffffffff
const MARKER_PATTERN = Buffer.alloc(4, 0xff)
const WINDOW_BYTES = 65536

const marker = Region.allocate(MARKER_BYTES)

export function seedAt(number: number, position: number): number {
  return mix32(mix32(number | 0) + (position | 0))
}

/** The synced length that the marker in `region` at `at` gives, or 0 if there is none. `seed` is that of its place. */
export function readMarker(region: Region, at: number, seed: number): number {
  const { view } = region
  if (view.getUint32(at + 4, true) !== MARKER_TAG) return 0
  const sum = checksum(region, at + 4, at + MARKER_BYTES, seed)
  return sum === view.getInt32(at, true) ? view.getFloat64(at + 8, true) : 0
}

export class LogWriter {
  /** Whether the folder was synced since this file was made. */
  isNameSynced = false
  hasFailedAppend = false
  private readonly fs: FileSystem
  private readonly number: number
  private readonly path: string
  private readonly file: number
  private length = HEADER_BYTES
  private syncedLength = 0
  private chain: number

  constructor(fs: FileSystem, directory: string, number: number, firstSequence: number) {
    this.fs = fs
    this.number = number
    this.path = logPath(directory, number)
    this.chain = seedAt(number, 0)
    const body = Buffer.alloc(8)
    body.writeDoubleLE(firstSequence)
    let file: number | undefined
    try {
      this.file = file = fs.open(this.path, 'create')
      writeFully(fs, file, wrap('FRUGALLG', body).bytes, 0, HEADER_BYTES, 0)
    } catch (error) {
      if (file !== undefined) closeQuietly(fs, file)
      throw blame(this.path, error)
    }
  }

  /** Hands the batch to the kernel. After a failure the next record overwrites whatever part of it landed. */
  append(batch: Batch): void {
    const { region, end } = batch
    region.view.setUint32(4, end - ENTRIES_AT, true)
    const sum = checksum(region, 4, end, this.chain)
    region.view.setInt32(0, sum, true)
    try {
      writeFully(this.fs, this.file, region.bytes, 0, end, this.length)
    } catch (error) {
      this.hasFailedAppend = true
      throw blame(this.path, error)
    }
    this.length += end
    this.chain = sum
  }

  /** Makes the records so far durable. Returns the length to pass to `markSynced`, or 0 if nothing was new. */
  async sync(): Promise<number> {
    const length = this.length
    if (length === this.syncedLength) return 0
    await syncFile(this.fs, this.file, this.path)
    this.syncedLength = length
    return length
  }

  /** Records that `length` bytes, the file's name and all earlier logs are durable. */
  markSynced(length: number): void {
    marker.view.setUint32(4, MARKER_TAG, true)
    marker.view.setFloat64(8, length, true)
    marker.view.setInt32(0, checksum(marker, 4, MARKER_BYTES, seedAt(this.number, this.length)), true)
    try {
      writeFully(this.fs, this.file, marker.bytes, 0, MARKER_BYTES, this.length)
    } catch {
      return // The writes are safe all the same, and the next marker covers them.
    }
    if (this.syncedLength === this.length) this.syncedLength += MARKER_BYTES
    this.length += MARKER_BYTES
  }

  close(): void {
    closeQuietly(this.fs, this.file)
  }
}

export class LogReader {
  readonly path: string
  /** The current batch is `window[batchStart, batchEnd)`. */
  window = Region.allocate(0)
  batchStart = 0
  batchEnd = 0
  private readonly fs: FileSystem
  private readonly number: number
  private readonly file: number
  private readonly size: number
  private windowAt = 0
  private windowLength = 0
  private position = 0
  private chain: number

  constructor(fs: FileSystem, directory: string, number: number) {
    this.fs = fs
    this.number = number
    this.path = logPath(directory, number)
    this.chain = seedAt(number, 0)
    let file: number | undefined
    try {
      this.file = file = fs.open(this.path, 'read')
      this.size = fs.size(file)
    } catch (error) {
      if (file !== undefined) closeQuietly(fs, file)
      throw blame(this.path, error)
    }
  }

  /** The sequence number of the first write, or nothing if the header is not whole. Call it before `next`. */
  readHeader(): number | undefined {
    if (this.size < HEADER_BYTES) return undefined
    const at = this.load(0, HEADER_BYTES)
    try {
      const body = unwrap('FRUGALLG', Region.of(this.window.bytes.subarray(at, at + HEADER_BYTES)), this.path)
      this.position = HEADER_BYTES
      return body.region.view.getFloat64(body.start, true)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'LEVEL_CORRUPTION') return undefined
      throw error
    }
  }

  /** Moves to the next batch. False at the end of the file, or at the first record that is not whole. */
  next(): boolean {
    while (this.markerAt(this.position) > 0) this.position += MARKER_BYTES
    if (this.position + ENTRIES_AT > this.size) return false
    let at = this.load(this.position, ENTRIES_AT)
    const length = ENTRIES_AT + this.window.view.getUint32(at + 4, true)
    if (length > ENTRIES_AT + MAX_BATCH_BYTES || this.position + length > this.size) return false
    at = this.load(this.position, length)
    const sum = checksum(this.window, at + 4, at + length, this.chain)
    if (sum !== this.window.view.getInt32(at, true)) return false
    this.chain = sum
    this.position += length
    this.batchStart = at + ENTRIES_AT
    this.batchEnd = at + length
    return true
  }

  /** Throws if reading stopped inside bytes that were synced. */
  checkRestWasUnsynced(): void {
    if (this.isRestSynced()) throw corruption(this.path, `synced bytes at offset ${this.position} are damaged`)
  }

  /** Whether a marker says that bytes not yet read were synced. */
  isRestSynced(): boolean {
    for (let from = this.position; from + MARKER_BYTES <= this.size; from++) {
      const at = this.load(from, MARKER_BYTES)
      const found = this.window.bytes.indexOf(MARKER_PATTERN, at + 4)
      if (found < 0 || found + 4 > this.windowLength) from = this.windowAt + this.windowLength - 8
      else {
        from = this.windowAt + found - 4
        if (this.markerAt(from) > this.position) return true
      }
    }
    return false
  }

  close(): void {
    closeQuietly(this.fs, this.file)
  }

  /** The synced length that a marker at `position` gives, or 0 if there is none. */
  private markerAt(position: number): number {
    if (position + MARKER_BYTES > this.size) return 0
    const at = this.load(position, MARKER_BYTES)
    return readMarker(this.window, at, seedAt(this.number, position))
  }

  /** Brings `length` bytes at `position` into the window, and returns where they are in it. */
  private load(position: number, length: number): number {
    if (position < this.windowAt || position + length > this.windowAt + this.windowLength) {
      this.windowAt = position
      this.windowLength = Math.min(this.size - position, Math.max(length, WINDOW_BYTES))
      this.window = this.window.grownTo(this.windowLength, 0)
      try {
        readFully(this.fs, this.file, this.window.bytes, 0, this.windowLength, position)
      } catch (error) {
        throw blame(this.path, error)
      }
    }
    return position - this.windowAt
  }
}
