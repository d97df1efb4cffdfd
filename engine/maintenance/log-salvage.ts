// Finds the records of a damaged log. Each checksum is seeded with the one before it, so past a bad record the
// search needs a seed as well as a place.
import { Region } from '../bytes/region.js'
import { Damage } from '../errors.js'
import { unwrap } from '../io/envelope.js'
import type { Pacer } from '../io/pacer.js'
import { checksum } from '../kernel/kernel.js'
import { BatchReader, ENTRIES_AT } from '../wal/batch.js'
import { HEADER_BYTES, MARKER_BYTES, readMarker, seedAt } from '../wal/log.js'

const SEARCH_STEP_BYTES = 4096
/** Values can look like records at every offset, so the search gives up after this many passes' worth of work. */
const MAX_SEARCH_PASSES = 256

export interface SalvagedBatch {
  start: number
  end: number
  count: number
}

export class LogSalvage {
  private readonly file: Region
  private readonly number: number
  private readonly entries = new BatchReader()
  private workLeft: number

  constructor(file: Region, number: number) {
    this.file = file
    this.number = number
    this.workLeft = MAX_SEARCH_PASSES * Math.max(file.length, 2 ** 16)
  }

  /** The sequence number of the first write, if the header is sound. */
  get firstSequence(): number | undefined {
    try {
      const { region, start } = unwrap('FRUGALLG', Region.of(this.file.bytes.subarray(0, HEADER_BYTES)), '')
      const first = region.view.getFloat64(start, true)
      return first >= 1 && first < 2 ** 52 && Number.isInteger(first) ? first : undefined
    } catch {
      return undefined
    }
  }

  async *batches(pacer: Pacer): AsyncGenerator<SalvagedBatch> {
    const { file } = this
    let seeds = [seedAt(this.number, 0)]
    let isLost = false
    for (let at = HEADER_BYTES; at + ENTRIES_AT <= file.length && this.workLeft > 0; ) {
      const end = this.endOf(at)
      const count = this.countAt(at, end)
      if (this.isMarker(at)) at += MARKER_BYTES
      else if (count > 0 && seeds.some((seed) => this.sumOf(at, end, seed) === this.storedSum(at))) {
        yield { start: at + ENTRIES_AT, end, count }
        seeds = [this.storedSum(at)]
        isLost = false
        at = end
      } else if (isLost && count > 0 && this.leadsToAnchor(at)) {
        seeds = [this.storedSum(at)]
        at = end
      } else {
        // What is bad is a marker, a record but for its checksum, or that checksum.
        if (!isLost) seeds = [seeds[0], this.storedSum(at), this.sumOf(at, Math.min(end, file.length), seeds[0])]
        isLost = true
        at++
      }
      if (count > 0 || at % SEARCH_STEP_BYTES === 0) await pacer.check()
    }
  }

  /**
   * Whether the records after the one at `from` are chained to it as far as a marker or the end of the file. Less
   * would not do, since a value may hold a copy of some other log.
   */
  private leadsToAnchor(from: number): boolean {
    let seed = this.storedSum(from)
    let at = this.endOf(from)
    if (at === this.file.length) return false
    while (at < this.file.length && !this.isMarker(at)) {
      const end = this.endOf(at)
      if (this.countAt(at, end) === 0 || this.sumOf(at, end, seed) !== this.storedSum(at)) return false
      seed = this.storedSum(at)
      at = end
    }
    return true
  }

  private endOf(at: number): number {
    return at + ENTRIES_AT + (at + ENTRIES_AT > this.file.length ? 0 : this.file.view.getUint32(at + 4, true))
  }

  /** The entries of the record at `at`, or 0 if it cannot be one. */
  private countAt(at: number, end: number): number {
    if (end > this.file.length) return 0
    let count = 0
    try {
      for (this.entries.at = at + ENTRIES_AT; this.entries.next(this.file.bytes, end); ) count++
      return count
    } catch (error) {
      if (error instanceof Damage) return 0
      throw error
    } finally {
      this.workLeft -= count
    }
  }

  private isMarker(at: number): boolean {
    return at + MARKER_BYTES <= this.file.length && readMarker(this.file, at, seedAt(this.number, at)) > 0
  }

  private storedSum(at: number): number {
    return this.file.view.getInt32(at, true)
  }

  private sumOf(at: number, end: number, seed: number): number {
    this.workLeft -= end - at
    return checksum(this.file, at + 4, end, seed)
  }
}
