// A table:
//
//   header (an empty envelope)   block ...   partition ...   top index   footer (an envelope)   footer length (u32)
//
// The footer repeats the table's description in the manifest, with `size` up to the footer, for verify and repair.
import { Digest } from '../../filters/hash.js'
import { KeyBuffer, type KeyText } from '../bytes/key.js'
import { RecordWriter } from '../bytes/record.js'
import { commonPrefix, copyBytes, EMPTY_REGION, type Span } from '../bytes/region.js'
import { wrap } from '../io/envelope.js'
import { TOMBSTONE } from '../wal/batch.js'
import { BlockBuilder } from './block.js'
import type { Cursor } from './cursor.js'
import { type FilterShape, filterShape } from './filter-shape.js'
import { giveJobBuffer, JOB_BUFFER_BYTES, takeJobBuffer } from './job-buffers.js'
import { CHECKSUM_BYTES, sealSlice, sliceOffset } from './partition.js'
import { PendingSlices } from './pending-slices.js'
import { IndexBuilder } from './separator-index.js'
import { BLOCK_HEADER_BYTES, checksumSeed, maxStoredBytes, storeBlock } from './stored-block.js'
import { MAX_TABLE_BYTES, type TableInfo, writeTableInfo } from './table-info.js'

export interface TableLayout {
  blockSize: number
  restartInterval: number
  compression: boolean
  /** The most that a partition takes, unless one block needs more. */
  partitionBytes: number
  bitEighths: number
  modules: number
}

export interface BuiltTable {
  info: TableInfo
  /** For each partition, the misses and then the hits that its entries brought with them. */
  heat: number[]
}

/** Takes the first `length` of `bytes` for the file, at `position`. */
export type TableSink = (bytes: Uint8Array, length: number, position: number) => void

/** Builds tables one after another, reusing its buffers. */
export class TableBuilder {
  private readonly layout: TableLayout
  private readonly shape: FilterShape
  private readonly block: BlockBuilder
  private readonly digest = new Digest()
  private readonly lastKey = new KeyBuffer()
  private out = EMPTY_REGION
  private digests = new Int32Array(1024)
  private table = new TableState(0, () => {})

  constructor(layout: TableLayout) {
    this.layout = layout
    this.shape = filterShape(layout.bitEighths, layout.modules)
    this.block = new BlockBuilder(layout.restartInterval)
  }

  /** The bytes of finished blocks. */
  get size(): number {
    return this.table.written + this.table.buffered
  }

  start(number: number, sink: TableSink): void {
    this.table = new TableState(number, sink)
    if (this.out === EMPTY_REGION) this.out = takeJobBuffer()
    this.append(wrap('FRUGALTB', new Uint8Array(0)).bytes)
    this.table.partitionStart = this.size
  }

  /** Whether the cursor's key differs from the last one added. */
  isNewKey(entry: Cursor): boolean {
    return this.lastKey.compare(entry.keyRegion, entry.keyStart, entry.keyEnd) !== 0
  }

  /** Adds the cursor's entry under `sequence`. Entries must come by key, and newest first within a key. */
  add(entry: Cursor, sequence: number): void {
    const { table, lastKey } = this
    const { keyRegion, keyStart, keyEnd } = entry
    const keyLength = keyEnd - keyStart
    const isFirst = table.entries++ === 0
    const shared = isFirst
      ? 0
      : commonPrefix(lastKey.region.view, 0, keyRegion.view, keyStart, Math.min(lastKey.length, keyLength))
    const isNewKey = isFirst || shared < keyLength
    if (isFirst) table.smallest = table.blockBound = keyRegion.bytes.toString('latin1', keyStart, keyEnd)
    else if (!isNewKey) table.shadowed++
    else if (this.block.sizeWith(keyLength, entry.valueLength) + BLOCK_HEADER_BYTES > this.layout.blockSize) {
      // The shortest key that is above the block and not above this entry.
      this.finishBlock(keyRegion.bytes.toString('latin1', keyStart, keyStart + shared + 1))
    }
    if (isNewKey) {
      lastKey.setBytes(keyRegion, keyStart, keyEnd)
      this.addDigest()
    }
    const isTombstone = entry.valueLength === TOMBSTONE
    if (isTombstone) table.tombstones++
    if (entry.sequence > table.lastSequence) table.lastSequence = entry.sequence
    table.blockMisses += entry.misses
    table.blockHits += entry.hits
    this.block.add(keyRegion, keyStart, keyEnd, shared, isNewKey, sequence, isTombstone ? undefined : entry.value())
  }

  /** Ends a table that has an entry or more. */
  finish(): BuiltTable {
    const { table, layout } = this
    const largest = this.lastKey.toText()
    this.finishBlock(largest)
    this.finishPartition(largest)
    const dataEnd = this.size
    const top = table.top.finish(dataEnd, largest)
    table.slices.add(top)
    table.slices.drain((slice) => this.appendSlice(slice))
    const topLength = top.length + CHECKSUM_BYTES
    const info: TableInfo = {
      number: table.number,
      size: this.size,
      entries: table.entries,
      tombstones: table.tombstones,
      shadowed: table.shadowed,
      lastSequence: table.lastSequence,
      dataEnd,
      topOffset: this.size - topLength,
      topLength,
      partitions: table.top.count,
      filterBytes: table.filterBytes,
      bitEighths: layout.bitEighths,
      modules: layout.modules,
      smallest: table.smallest,
      largest,
    }
    this.appendFooter(info)
    this.drain()
    if (this.out.length === JOB_BUFFER_BYTES) {
      giveJobBuffer(this.out)
      this.out = EMPTY_REGION
    }
    return { info: { ...info, size: this.size }, heat: table.heat }
  }

  private addDigest(): void {
    const at = 2 * this.table.digestCount++
    if (at === this.digests.length) {
      const grown = new Int32Array(2 * at)
      grown.set(this.digests)
      this.digests = grown
    }
    const { low, high } = this.digest.of(this.lastKey.region.bytes, 0, this.lastKey.length)
    this.digests[at] = low
    this.digests[at + 1] = high
  }

  private finishBlock(upperBound: KeyText): void {
    const { table, shape } = this
    const rawLength = this.block.finish()
    this.makeRoom(maxStoredBytes(rawLength))
    const seed = checksumSeed(table.number, this.size)
    const length = storeBlock(this.block.region, rawLength, this.layout.compression, seed, this.out, table.buffered)
    if (table.index.count > 0) {
      const filterBytes = sliceOffset(shape, table.digestCount, shape.modules.length)
      const indexBytes = table.index.sizeWith(table.blockBound, length, upperBound) + CHECKSUM_BYTES
      if (filterBytes + indexBytes > this.layout.partitionBytes) this.finishPartition(table.blockBound)
    }
    table.buffered += length
    table.index.add(table.blockBound, length)
    table.blockBound = upperBound
    table.partitionKeys = table.digestCount
    table.partitionMisses += table.blockMisses
    table.partitionHits += table.blockHits
    table.blockMisses = table.blockHits = 0
  }

  /** Ends the partition after the last block that was added to its index. */
  private finishPartition(upperBound: KeyText): void {
    const { table, shape } = this
    const keys = table.partitionKeys
    table.slices.addModules(shape, table.number, this.digests.subarray(0, 2 * keys))
    const index = table.index.finish(table.partitionStart, upperBound)
    table.slices.add(index)
    const filterBytes = sliceOffset(shape, keys, shape.modules.length)
    table.filterBytes += filterBytes
    table.top.add(table.index.lowerBounds[0], filterBytes + index.length + CHECKSUM_BYTES, keys)
    table.heat.push(table.partitionMisses, table.partitionHits)

    this.digests.copyWithin(0, 2 * keys, 2 * table.digestCount)
    table.digestCount -= keys
    table.partitionKeys = table.partitionMisses = table.partitionHits = 0
    table.partitionStart = this.size
    table.index = new IndexBuilder()
  }

  private appendSlice({ region, start, end }: Span): void {
    const length = end - start
    const seed = checksumSeed(this.table.number, this.size)
    this.makeRoom(length + CHECKSUM_BYTES)
    const at = this.table.buffered
    copyBytes(region, start, end, this.out, at)
    sealSlice(this.out, at, at + length, seed)
    this.table.buffered += length + CHECKSUM_BYTES
  }

  private appendFooter(info: TableInfo): void {
    const writer = new RecordWriter()
    writeTableInfo(writer, info)
    const footer = wrap('FRUGALTB', writer.finish())
    const length = Buffer.alloc(4)
    length.writeUint32LE(footer.length)
    this.append(footer.bytes)
    this.append(length)
  }

  private append(bytes: Uint8Array): void {
    this.makeRoom(bytes.length)
    this.out.bytes.set(bytes, this.table.buffered)
    this.table.buffered += bytes.length
  }

  private makeRoom(length: number): void {
    if (this.size + length > MAX_TABLE_BYTES) {
      throw new RangeError('The versions of one key that open snapshots hold are over the limit of 1 GiB')
    }
    if (this.table.buffered + length > JOB_BUFFER_BYTES) this.drain()
    this.out = this.out.grownTo(this.table.buffered + length, this.table.buffered)
  }

  private drain(): void {
    const { table } = this
    if (table.buffered > 0) table.sink(this.out.bytes, table.buffered, table.written)
    table.written += table.buffered
    table.buffered = 0
  }
}

/** What the builder knows of the table in hand. */
class TableState {
  readonly number: number
  readonly sink: TableSink
  readonly top = new IndexBuilder()
  readonly slices = new PendingSlices()
  readonly heat: number[] = []
  written = 0
  buffered = 0
  entries = 0
  tombstones = 0
  shadowed = 0
  lastSequence = 0
  filterBytes = 0
  smallest: KeyText = ''
  /** The open partition: its index, where its blocks start, and its keys and heat up to the open block. */
  index = new IndexBuilder()
  partitionStart = 0
  partitionKeys = 0
  partitionMisses = 0
  partitionHits = 0
  /** The keys of the open partition and the open block. */
  digestCount = 0
  /** The open block: its lowest possible key and its heat. */
  blockBound: KeyText = ''
  blockMisses = 0
  blockHits = 0

  constructor(number: number, sink: TableSink) {
    this.number = number
    this.sink = sink
  }
}
