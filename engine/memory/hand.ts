import type { Appraiser } from './appraiser.js'
import { CHUNK_BYTES } from './chunk.js'
import type { Heat } from './heat.js'
import type { LiveTable } from './live-table.js'
import { ID_AT, ITEM_AT, itemSize, LAST_USE_AT, type Slab, type Slabs } from './slabs.js'

/** Before there is an appraiser, a block counts for less than any slice and more than a dead item. */
const UNKNOWN_WORTH = 1e-200

// What the hand saw in the last slab, by item.
const MAX_SLAB_ITEMS = Math.floor(CHUNK_BYTES / itemSize(1))
const sizes = new Int32Array(MAX_SLAB_ITEMS)
const worths = new Float64Array(MAX_SLAB_ITEMS)
const isChosen = new Uint8Array(MAX_SLAB_ITEMS)

/** The clock hand: it looks at one slab at a time, proposes the cheapest items there, and removes them if told to. */
export class Hand {
  /** Made when memory first runs out. Until then everything stays, and hits cost nothing. */
  appraiser: Appraiser | undefined
  /** Bytes of items that were removed, or whose table is gone. They go as the hand comes by. */
  deadBytes = 0
  private readonly slabs: Slabs
  private readonly heat: Heat
  private seenItems = 0
  private seenFreeBytes = 0

  constructor(slabs: Slabs, heat: Heat) {
    this.slabs = slabs
    this.heat = heat
  }

  /** Appraises a slab's items, chooses the dead ones, and returns the slab's worth for each byte. */
  look(slab: Slab): number {
    let total = 0
    let index = 0
    this.seenFreeBytes = slab.freeBytes
    for (let offset = 0; offset < slab.fill; offset += sizes[index++]) {
      const table = this.tableAt(slab, offset)
      sizes[index] = slab.sizeAt(offset)
      isChosen[index] = table === undefined ? 1 : 0
      if (table === undefined) this.seenFreeBytes += sizes[index]
      else {
        const weight = this.appraiser?.pass(table, slab.field(offset, ITEM_AT), this.slabs.index.size) ?? 1
        const worth = weight * this.worthAt(table, slab, offset)
        worths[index] = worth / sizes[index]
        total += worth
      }
    }
    this.seenItems = index
    return total / slab.region.length
  }

  worthAt(table: LiveTable, slab: Slab, offset: number): number {
    const { appraiser, heat } = this
    const item = slab.field(offset, ITEM_AT)
    if (appraiser !== undefined)
      return appraiser.worth(table, item, slab.warmthAt(offset), slab.field(offset, LAST_USE_AT))
    return item < 0 ? heat.readsSaved(table, item) / heat.lookups : UNKNOWN_WORTH
  }

  /**
   * Moves items of the slab just seen to the free tail of `other`, if that frees `size` with no victim. Otherwise a
   * slice or two in a slab cost it a whole block.
   */
  joinGaps(slab: Slab, other: Slab, size: number): void {
    let lacking = size - this.seenFreeBytes
    let room = other.freeBytes
    if (lacking <= 0 || lacking > room || other === slab) return
    for (let index = 0; index < this.seenItems && lacking > 0; index++) {
      if (isChosen[index] || sizes[index] > room) continue
      room -= sizes[index]
      lacking -= sizes[index]
    }
    if (lacking > 0) return
    for (let offset = 0, index = 0; this.seenFreeBytes < size; offset += sizes[index++]) {
      if (isChosen[index] || sizes[index] > other.freeBytes) continue
      this.slabs.move(slab, offset, other)
      isChosen[index] = 1
      this.deadBytes += sizes[index]
      this.seenFreeBytes += sizes[index]
    }
  }

  /** Chooses the cheapest items just seen until `size` is free, and returns their worth for each byte. */
  chooseVictims(size: number): number {
    let loss = 0
    let freed = 0
    while (this.seenFreeBytes + freed < size) {
      let cheapest = -1
      for (let index = 0; index < this.seenItems; index++) {
        if (!isChosen[index] && (cheapest < 0 || worths[index] < worths[cheapest])) cheapest = index
      }
      isChosen[cheapest] = 1
      loss += worths[cheapest] * sizes[cheapest]
      freed += sizes[cheapest]
    }
    return freed === 0 ? 0 : loss / freed
  }

  /** Chooses up to `mostBytes` more, of items that are worth at most `mostWorth` for each byte. */
  chooseMore(mostBytes: number, mostWorth: number): void {
    let left = mostBytes
    for (let index = 0; index < this.seenItems; index++) {
      if (isChosen[index] || worths[index] > mostWorth || sizes[index] > left) continue
      isChosen[index] = 1
      left -= sizes[index]
    }
  }

  /** Removes the chosen items from the slab just seen. */
  drop(slab: Slab): void {
    for (let offset = 0, index = 0; offset < slab.fill; offset += sizes[index++]) {
      if (isChosen[index]) this.uncount(slab, offset)
    }
    this.slabs.compact(slab, isChosen)
  }

  /** Spares the live items that were chosen in the slab just seen, and removes the dead. */
  dropDead(slab: Slab): void {
    if (this.deadBytes === 0) return
    for (let offset = 0, index = 0; offset < slab.fill; offset += sizes[index++]) {
      isChosen[index] = this.tableAt(slab, offset) === undefined ? 1 : 0
    }
    this.drop(slab)
  }

  /** Takes an item off its table's account. Returns the table, unless the item was dead. */
  uncount(slab: Slab, offset: number): LiveTable | undefined {
    const table = this.tableAt(slab, offset)
    if (table === undefined) this.deadBytes -= slab.sizeAt(offset)
    else table.addResident(slab.field(offset, ITEM_AT), -slab.sizeAt(offset))
    return table
  }

  private tableAt(slab: Slab, offset: number): LiveTable | undefined {
    return this.heat.tables.get(slab.field(offset, ID_AT))
  }
}
