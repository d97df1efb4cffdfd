import { Span } from '../bytes/region.js'
import { type Ablation, Appraiser } from './appraiser.js'
import { type Cache, ITEM_OVERHEAD_BYTES } from './cache.js'
import { allocateChunk, CHUNK_BYTES, CHUNK_COST_BYTES } from './chunk.js'
import { Hand } from './hand.js'
import type { LiveTable } from './live-table.js'
import type { MemoryPool } from './pool.js'
import { ITEM_AT, itemSize, LAST_USE_AT, MAX_SLABS, type Slab, Slabs, stamp } from './slabs.js'

/** A newcomer must beat its victims by this factor, or noise in the estimates would keep swapping equals. */
const ADMISSION_MARGIN = 1.2
/** A module gets a read of its own only if it clearly beats the price, and has lately been worth a part of a read. */
const FETCH_MARGIN = 2
const MIN_FETCH_READS = 0.05
/** One in this many newcomers under the price still moves the hand, so that the price can fall. */
const REJECTIONS_PER_LOOK = 32
/** With more of the budget than this in dead items, every newcomer moves the hand. */
const MAX_DEAD_SHARE = 1 / 256
/**
 * Once this many rows in a row were not worth keeping, only one key in `ROWS_PER_SAMPLE` is appraised, until one is.
 * That saves a tenth of a lookup under uniform reads.
 */
const ROW_CREDIT = 256
const ROWS_PER_SAMPLE = 8
/** Closing a slab's gaps costs the same for one victim as for many, so up to this much more is freed than is needed. */
const MAX_FREED_SHARE = 1 / 1024
const SLABS_PER_LOOK = 3
const MAX_ITEM_BYTES = 2 ** 24

/**
 * Keeps the items that save the most reads for each byte. When memory is full, a clock hand goes from slab to slab and
 * proposes the cheapest items there; a newcomer gets in only if it is worth more than they are.
 */
export class FrugalCache implements Cache {
  private readonly pool: MemoryPool
  private readonly without: readonly Ablation[]
  private readonly mayTakeRows: boolean
  private readonly slabs = new Slabs()
  private readonly moved = new Span()
  private readonly hand: Hand
  private appraisedBudget = 0
  private open: Slab | undefined
  /** Of the slabs that were open before, the one with the longest free tail. */
  private roomiest: Slab | undefined
  /** What victims have lately been worth for each byte. */
  private price = 0
  private rejections = 0
  private rowCredit = 0

  constructor(pool: MemoryPool, without: readonly Ablation[]) {
    this.pool = pool
    this.without = without
    this.hand = new Hand(this.slabs, pool.heat)
    this.mayTakeRows = !without.includes('rows')
    pool.claimFree(this.slabs.index.bytes)
  }

  get takesCompressed(): boolean {
    return this.hand.appraiser !== undefined || this.pool.heat.tableBytes > this.pool.budgetBytes
  }

  takesRow(item: number): boolean {
    // While everything fits, a row would only repeat its block.
    if (this.hand.appraiser === undefined || !this.mayTakeRows) return false
    if (this.rowCredit > 0 || item % ROWS_PER_SAMPLE === 0) return true
    this.hand.appraiser.passRow()
    return false
  }

  find(table: LiveTable, item: number, isUse: boolean): Span | undefined {
    const span = this.slabs.find(table.id, item)
    const { appraiser } = this.hand
    if (span !== undefined && isUse && appraiser !== undefined) {
      appraiser.mark(table, item)
      if (item >= 0) stamp(span, appraiser.use(table, item), appraiser.now(table))
    }
    return span
  }

  offer(table: LiveTable, item: number, span: Span): void {
    const size = itemSize(span.end - span.start)
    if (size > Math.min(MAX_ITEM_BYTES, this.pool.budgetBytes / 8) || !this.fitIndex()) return
    const warmth = item >= 0 ? (this.hand.appraiser?.use(table, item) ?? 0) : 0
    const worth =
      (this.hand.appraiser?.worth(table, item, warmth, this.hand.appraiser.now(table)) ?? 0) / size / ADMISSION_MARGIN
    if (table.holdsRows) {
      // A row fits almost any gap, which a block or a module would soon have used better.
      const isWorthIt = worth > this.price && this.price > 0
      this.rowCredit = isWorthIt ? ROW_CREDIT : Math.max(0, this.rowCredit - 1)
      if (!isWorthIt) return
    }
    let slab = this.freeSlab(size)
    if (slab === undefined) {
      if (this.hand.appraiser === undefined) {
        this.startAppraising()
        return
      }
      const hasWaste = this.hand.deadBytes > this.pool.budgetBytes * MAX_DEAD_SHARE
      if (worth <= this.price && !hasWaste && ++this.rejections % REJECTIONS_PER_LOOK !== 0) return
      slab = size > CHUNK_BYTES ? this.evictSlabsFor(size, worth) : this.evictFor(this.roomFor(table, size), worth)
      if (slab === undefined) return
    }
    this.slabs.append(slab, table.id, item, warmth, this.hand.appraiser?.now(table) ?? 0, span)
    table.addResident(item, size)
  }

  remove(table: LiveTable, item: number): void {
    const size = this.slabs.kill(table.id, item)
    if (size === 0) return
    table.addResident(item, -size)
    this.hand.deadBytes += size
  }

  wantsModule(table: LiveTable, item: number, bytes: number): boolean {
    if (this.without.includes('skipping')) return true
    const { heat } = this.pool
    const reads = heat.readsSaved(table, item)
    if (reads < MIN_FETCH_READS || bytes > this.pool.budgetBytes / 16) return false
    return (
      this.pool.hasFree(CHUNK_COST_BYTES + bytes) || reads / heat.lookups / itemSize(bytes) > FETCH_MARGIN * this.price
    )
  }

  forget(tables: readonly LiveTable[]): void {
    for (const table of tables) {
      this.hand.deadBytes += table.residentBytes
      table.clearResident()
    }
  }

  shed(): boolean {
    const { slabs } = this
    if (slabs.count === 0) return false
    let poorest = slabs.nextSlab()
    let least = this.hand.look(poorest)
    for (let looks = 1; looks < SLABS_PER_LOOK && least > 0; looks++) {
      const slab = slabs.nextSlab()
      const worth = this.hand.look(slab)
      if (worth < least) [poorest, least] = [slab, worth]
    }
    this.dissolve(poorest)
    return true
  }

  refit(): void {
    if (this.hand.appraiser !== undefined && this.appraisedBudget !== this.pool.budgetBytes) {
      this.pool.release(this.hand.appraiser.bytes)
      this.hand.appraiser = undefined
      this.price = 0
    }
    for (let left = this.slabs.count; left > 0 && this.hand.deadBytes > 0; left--) {
      const slab = this.slabs.nextSlab()
      this.hand.look(slab)
      this.hand.drop(slab)
      if (slab.fill === 0) this.dissolve(slab)
    }
    this.fitIndex()
  }

  /** False if the index is too full for another item and cannot grow. */
  private fitIndex(): boolean {
    const { slabs, pool } = this
    const bytes = slabs.index.wantedBytes
    const growth = bytes - slabs.index.bytes
    if (growth === 0) return true
    if (growth < 0) pool.release(-growth)
    else if (!pool.claim(growth)) return false
    slabs.index.resize(bytes)
    return true
  }

  private startAppraising(): void {
    const { pool } = this
    if (this.slabs.count === 0) return
    const appraiser = new Appraiser(pool.heat, pool.budgetBytes, this.without)
    if (!pool.claim(appraiser.bytes)) return
    this.hand.appraiser = appraiser
    this.appraisedBudget = pool.budgetBytes
  }

  /** A slab holds hundreds of rows, so one look makes room for many. */
  private roomFor(table: LiveTable, size: number): number {
    return table.holdsRows ? Math.max(size, Math.min(CHUNK_BYTES / 16, this.pool.budgetBytes >> 8)) : size
  }

  /** A slab with room for `size` that costs no live item. */
  private freeSlab(size: number): Slab | undefined {
    if (size > CHUNK_BYTES) return this.ownSlab(size)
    if (this.open !== undefined && this.open.freeBytes >= size) return this.open
    if (this.hand.deadBytes >= CHUNK_BYTES && this.pool.hasFree(CHUNK_COST_BYTES)) {
      const reused = this.evictFor(size, 0)
      if (reused !== undefined) return reused
    }
    return this.openSlab()
  }

  private openSlab(): Slab | undefined {
    const chunk = this.slabs.count < MAX_SLABS ? this.pool.takeChunk(false) : undefined
    if (chunk === undefined) return undefined
    this.open = this.slabs.addSlab(chunk)
    return this.open
  }

  /** An item larger than a chunk gets a slab of its own size. */
  private ownSlab(size: number): Slab | undefined {
    const fits = this.slabs.count < MAX_SLABS && this.pool.claimFree(size + CHUNK_COST_BYTES - CHUNK_BYTES)
    return fits ? this.slabs.addSlab(allocateChunk(size)) : undefined
  }

  /** Makes room for `size` by evicting items that are worth no more than `worth` for each byte. */
  private evictFor(size: number, worth: number, mayOpen = true): Slab | undefined {
    for (let looks = 1; looks <= SLABS_PER_LOOK && this.slabs.count > 0; looks++) {
      const slab = this.slabs.nextSlab()
      this.hand.look(slab)
      if (this.open !== undefined && this.open.freeBytes >= (this.roomiest?.freeBytes ?? 0)) this.roomiest = this.open
      if (this.roomiest !== undefined) this.hand.joinGaps(slab, this.roomiest, size)
      const cost = this.hand.chooseVictims(size)
      if (cost > 0) this.price += this.price === 0 ? cost : (Math.min(cost, 3 * this.price) - this.price) / 8
      // The newcomer beats these victims, but much cheaper ones are likely in the next slab.
      if (cost > 2 * this.price && worth > this.price && looks < SLABS_PER_LOOK) continue
      if (cost > worth) {
        this.hand.dropDead(slab)
        if (worth > this.price) continue
        return undefined
      }
      this.hand.chooseMore(this.pool.budgetBytes * MAX_FREED_SHARE, Math.min(worth, 1.1 * Math.max(cost, this.price)))
      this.hand.drop(slab)
      if (slab.region.length === CHUNK_BYTES) {
        this.open = slab
        return slab
      }
      this.dissolve(slab)
      if (mayOpen) return this.openSlab()
    }
    return undefined
  }

  private evictSlabsFor(size: number, worth: number): Slab | undefined {
    while (this.slabs.count > 0) {
      const slab = this.slabs.nextSlab()
      const cost = this.hand.look(slab)
      this.price += (cost - this.price) / 8
      if (cost > worth) break
      this.dissolve(slab)
      const own = this.ownSlab(size)
      if (own !== undefined) return own
    }
    return undefined
  }

  /** Gives a slab's memory to the pool. Its items first move to other slabs, if they beat the price or dead ones make way. */
  private dissolve(slab: Slab): void {
    this.slabs.removeSlab(slab)
    if (this.open === slab) this.open = undefined
    if (this.roomiest === slab) this.roomiest = undefined
    for (let offset = 0; offset < slab.fill; offset += slab.sizeAt(offset)) {
      const table = this.hand.uncount(slab, offset)
      if (table !== undefined && slab.region.length === CHUNK_BYTES) this.rescue(table, slab, offset)
    }
    this.pool.giveChunk(slab.region)
  }

  private rescue(table: LiveTable, from: Slab, offset: number): void {
    const size = from.sizeAt(offset)
    const item = from.field(offset, ITEM_AT)
    const worth = this.hand.worthAt(table, from, offset) / size / ADMISSION_MARGIN
    if (worth <= this.price && this.hand.deadBytes < CHUNK_BYTES) return
    const slab =
      this.open !== undefined && this.open.freeBytes >= size
        ? this.open
        : this.evictFor(this.roomFor(table, size), worth, false)
    if (slab === undefined) return
    const start = offset + ITEM_OVERHEAD_BYTES
    const bytes = this.moved.set(from.region, start, start + from.lengthAt(offset))
    this.slabs.append(slab, table.id, item, from.warmthAt(offset), from.field(offset, LAST_USE_AT), bytes)
    table.addResident(item, size)
  }
}
