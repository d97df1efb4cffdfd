// Resident items lie end to end in chunks, each at a multiple of 8:
//
//   table id (i32)   item (i32)   length << 3 | warmth (u32)   time of last use (i32)   bytes
//
// Removing items closes the gaps within their slab, so there is no free list and no fragmentation beyond a slab's tail.
// An item's address is its slab's number + 1 << 13 | its offset / 8.
import { copyBytes, type Region, Span } from '../bytes/region.js'
import { AddressTable } from './address-table.js'
import { ITEM_OVERHEAD_BYTES } from './cache.js'

export const ID_AT = 0
export const ITEM_AT = 4
const LENGTH_AT = 8
export const LAST_USE_AT = 12
const WARMTH_BITS = 3

const SLAB_SHIFT = 13
export const MAX_SLABS = 2 ** (31 - SLAB_SHIFT) - 1

export class Slab {
  readonly region: Region
  readonly number: number
  fill = 0

  constructor(region: Region, number: number) {
    this.region = region
    this.number = number
  }

  get freeBytes(): number {
    return this.region.length - this.fill
  }

  field(offset: number, at: number): number {
    return this.region.view.getInt32(offset + at, true)
  }

  lengthAt(offset: number): number {
    return this.field(offset, LENGTH_AT) >>> WARMTH_BITS
  }

  warmthAt(offset: number): number {
    return this.field(offset, LENGTH_AT) & ((1 << WARMTH_BITS) - 1)
  }

  /** All that the item at `offset` takes. */
  sizeAt(offset: number): number {
    return itemSize(this.lengthAt(offset))
  }
}

/** Notes a use in the header of an item that `find` returned. */
export function stamp({ region, start, end }: Span, warmth: number, now: number): void {
  region.view.setInt32(start - ITEM_OVERHEAD_BYTES + LENGTH_AT, ((end - start) << WARMTH_BITS) | warmth, true)
  region.view.setInt32(start - ITEM_OVERHEAD_BYTES + LAST_USE_AT, now, true)
}

export function itemSize(length: number): number {
  return (ITEM_OVERHEAD_BYTES + length + 7) & ~7
}

function hashOf(id: number, item: number): number {
  return Math.imul(Math.imul(id, 0x9e3779b1) ^ item, 0x85ebca6b)
}

function hashAt(slab: Slab, offset: number): number {
  return hashOf(slab.field(offset, ID_AT), slab.field(offset, ITEM_AT))
}

function addressOf(slab: Slab, offset: number): number {
  return ((slab.number + 1) << SLAB_SHIFT) | (offset >> 3)
}

function offsetOf(address: number): number {
  return (address & ((1 << SLAB_SHIFT) - 1)) << 3
}

/** Stores items and finds them. It has no opinion on which should stay. */
export class Slabs {
  readonly index = new AddressTable()
  count = 0
  private readonly slabs: (Slab | undefined)[] = []
  private readonly freeNumbers: number[] = []
  private hand = 0
  private readonly span = new Span()

  /** The item's bytes. Its header lies just before them. */
  find(id: number, item: number): Span | undefined {
    const { index } = this
    const hash = hashOf(id, item)
    for (let slot = index.first(hash); slot >= 0; slot = index.next(hash, slot)) {
      const address = index.addressAt(slot)
      const { region } = this.slabs[(address >> SLAB_SHIFT) - 1] as Slab
      const { view } = region
      const offset = offsetOf(address)
      // For one table the hash is a bijection of the item, so the table alone is left to compare.
      if (view.getInt32(offset + ID_AT, true) === id) {
        const start = offset + ITEM_OVERHEAD_BYTES
        return this.span.set(region, start, start + (view.getInt32(offset + LENGTH_AT, true) >>> WARMTH_BITS))
      }
    }
    return undefined
  }

  /** Makes an item dead where it lies, under the table id 0. Returns what it takes, or 0 if it is not resident. */
  kill(id: number, item: number): number {
    const { index } = this
    const hash = hashOf(id, item)
    for (let slot = index.first(hash); slot >= 0; slot = index.next(hash, slot)) {
      const slab = this.slabs[(index.addressAt(slot) >> SLAB_SHIFT) - 1] as Slab
      const offset = offsetOf(index.addressAt(slot))
      if (slab.field(offset, ID_AT) !== id) continue
      this.unlink(slab, offset)
      slab.region.view.setInt32(offset + ID_AT, 0, true)
      return slab.sizeAt(offset)
    }
    return 0
  }

  addSlab(region: Region): Slab {
    const slab = new Slab(region, this.freeNumbers.pop() ?? this.slabs.length)
    this.slabs[slab.number] = slab
    this.count++
    return slab
  }

  /** Its items can still be read from its region. */
  removeSlab(slab: Slab): void {
    for (let offset = 0; offset < slab.fill; offset += slab.sizeAt(offset)) this.unlink(slab, offset)
    this.slabs[slab.number] = undefined
    this.freeNumbers.push(slab.number)
    this.count--
  }

  /** Moves the hand to the next slab. There must be one. */
  nextSlab(): Slab {
    for (;;) {
      this.hand = this.hand + 1 < this.slabs.length ? this.hand + 1 : 0
      const slab = this.slabs[this.hand]
      if (slab !== undefined) return slab
    }
  }

  append(slab: Slab, id: number, item: number, warmth: number, lastUse: number, from: Span): void {
    const { region, fill } = slab
    region.view.setInt32(fill + ID_AT, id, true)
    region.view.setInt32(fill + ITEM_AT, item, true)
    region.view.setInt32(fill + LENGTH_AT, ((from.end - from.start) << WARMTH_BITS) | warmth, true)
    region.view.setInt32(fill + LAST_USE_AT, lastUse, true)
    copyBytes(from.region, from.start, from.end, region, fill + ITEM_OVERHEAD_BYTES)
    slab.fill += itemSize(from.end - from.start)
    this.index.add(hashOf(id, item), addressOf(slab, fill))
  }

  /** Moves an item to the end of another slab, and leaves a dead one in its place. */
  move(from: Slab, offset: number, to: Slab): void {
    const size = from.sizeAt(offset)
    copyBytes(from.region, offset, offset + size, to.region, to.fill)
    this.index.move(hashAt(from, offset), addressOf(from, offset), addressOf(to, to.fill))
    to.fill += size
    from.region.view.setInt32(offset + ID_AT, 0, true)
  }

  /** Removes the slab's nth item wherever `isDropped[n]` is set, as it must be for the dead, and moves the rest together. */
  compact(slab: Slab, isDropped: Uint8Array): void {
    let fill = 0
    // Items from `runStart` up to `offset` stay, and move as one.
    let runStart = 0
    let offset = 0
    const moveRun = (): void => {
      if (fill !== runStart && offset > runStart) slab.region.bytes.copyWithin(fill, runStart, offset)
      fill += offset - runStart
    }
    for (let index = 0; offset < slab.fill; index++) {
      const size = slab.sizeAt(offset)
      if (isDropped[index]) {
        this.unlink(slab, offset)
        moveRun()
        runStart = offset + size
      } else if (fill !== runStart) {
        this.index.move(hashAt(slab, offset), addressOf(slab, offset), addressOf(slab, fill + offset - runStart))
      }
      offset += size
    }
    moveRun()
    slab.fill = fill
  }

  private unlink(slab: Slab, offset: number): void {
    if (slab.field(offset, ID_AT) !== 0) this.index.remove(hashAt(slab, offset), addressOf(slab, offset))
  }
}
