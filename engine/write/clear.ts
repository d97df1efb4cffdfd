// A clear deletes what the writes before its call left, and spares what the writes after it put. Those go on while it
// runs, so it asks the tree which keys are newer than itself: a list of them would have no bound.
import type { KeyText } from '../bytes/key.js'
import { Scan, type ScanContext, type ScanOptions } from '../read/scan.js'
import { Serial } from '../serial.js'
import type { Cursor } from '../table/cursor.js'
import { Batch, BatchReader, ENTRIES_AT } from '../wal/batch.js'
import type { Writer } from './writer.js'

const KEYS_PER_BATCH = 1000
const BYTES_PER_BATCH = 2 ** 16

/** Deletes ranges of keys, a batch at a time. */
export class Clearer {
  private readonly scans: ScanContext
  private readonly writer: Writer
  /** One batch at a time watches the writer, however many clears there are. */
  private readonly watches = new Serial()

  constructor(scans: ScanContext, writer: Writer) {
    this.scans = scans
    this.writer = writer
  }

  /** Deletes the first `limit` keys of `range`. */
  async clear(range: ScanOptions, limit: number, isSynced: boolean): Promise<void> {
    const { tree } = this.scans
    const batch = new Batch()
    const take = ({ keyRegion, keyStart, keyEnd }: Cursor): Batch =>
      batch.delete(keyRegion.bytes.subarray(keyStart, keyEnd))
    let scan = undefined as Scan | undefined
    let start = 0
    try {
      // An empty write finds the clear's place among writes that are queued, or that wait for a sync.
      await this.writer.write(batch, isSynced, () => {
        start = tree.lastSequence
        scan = this.scan({ ...range, snapshot: range.snapshot ?? start })
        return batch
      })
      for (let left = limit, ownWrites = 0; scan !== undefined && left > 0; left -= batch.count) {
        batch.clear()
        await scan.read(Math.min(left, KEYS_PER_BATCH), BYTES_PER_BATCH, take)
        if (batch.count === 0) return
        ownWrites += await this.watches.run(() => this.delete(new Doomed(batch), start, ownWrites, isSynced))
      }
    } finally {
      scan?.close()
    }
  }

  /** Deletes the keys that nobody has written since `start`. Resolves to their number. */
  private async delete(doomed: Doomed, start: number, ownWrites: number, isSynced: boolean): Promise<number> {
    const { writer } = this
    let count = 0
    // The tree tells of the writes up to now, and the writer of those that get ahead of these deletes.
    writer.onApply = (batch) => {
      for (const key of keysOf(batch)) doomed.spare(key)
    }
    try {
      if (this.scans.tree.lastSequence > start + ownWrites) await this.spareNewer(doomed, start)
      await writer.write(doomed.all, isSynced, () => {
        const rest = doomed.rest()
        writer.onApply = undefined
        count = rest.count
        return rest
      })
      return count
    } finally {
      writer.onApply = undefined
    }
  }

  /** The clear's own scan holds a snapshot no later than `start`, so compaction keeps the numbers above that. */
  private async spareNewer(doomed: Doomed, start: number): Promise<void> {
    const keys = [...keysOf(doomed.all)]
    const [lower, upper] = [keys[0], keys[keys.length - 1]].sort().map((key) => ({ key, isInclusive: true }))
    const scan = this.scan({ lower, upper, isReverse: false, snapshot: this.scans.tree.lastSequence })
    const take = ({ sequence, keyRegion, keyStart, keyEnd }: Cursor): void => {
      if (sequence > start) doomed.spare(keyRegion.bytes.toString('latin1', keyStart, keyEnd))
    }
    try {
      while ((await scan.read(KEYS_PER_BATCH, BYTES_PER_BATCH, take)).length > 0);
    } finally {
      scan.close()
    }
  }

  private scan(range: Omit<ScanOptions, 'fillCache'>): Scan {
    return new Scan(this.scans, { ...range, fillCache: false, leftOut: 'value' })
  }
}

/** A batch of deletes, less the keys that are spared. */
class Doomed {
  readonly all: Batch
  /** Made only if there are other writes. */
  private keys: Set<KeyText> | undefined

  constructor(all: Batch) {
    this.all = all
  }

  spare(key: KeyText): void {
    this.keys ??= new Set(keysOf(this.all))
    this.keys.delete(key)
  }

  rest(): Batch {
    if (this.keys === undefined || this.keys.size === this.all.count) return this.all
    const rest = new Batch(this.all.end)
    for (const key of this.keys) rest.delete(Buffer.from(key, 'latin1'))
    return rest
  }
}

function* keysOf({ region: { bytes }, end }: Batch): Generator<KeyText> {
  const entries = new BatchReader()
  for (entries.at = ENTRIES_AT; entries.next(bytes, end); )
    yield bytes.toString('latin1', entries.keyStart, entries.keyEnd)
}
