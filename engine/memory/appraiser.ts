import { BloomStreamCore } from '../../filters/bloomstream-core.js'
import { mix32 } from '../../filters/hash.js'
import { TbfCore } from '../../filters/tbf-core.js'
import type { Heat } from './heat.js'
import type { LiveTable } from './live-table.js'
import { ReuseCurve, WARMTHS } from './reuse-curve.js'

/** A part of the frugal policy that an experiment can switch off. */
export type Ablation = 'bloomstream' | 'tbf' | 'skipping' | 'rows'

const USUAL_BLOCK_BYTES = 4096
const USUAL_ITEM_BYTES = 1024
/** BloomStream's share of the budget, and its window in uses for each cell. */
const SKETCH_SHARE = 1 / 250
const MAX_SKETCH_BYTES = 2 ** 20
const WINDOW_PER_CELL = 0.25
const SKETCH_PROBES = 2
/** Reuse is followed for this many times the number of blocks that the budget could hold. */
const BLOCK_HORIZON = 32
const ROW_HORIZON = 128
/** How much more an item counts for if TBF has it marked. */
const MARKED_WEIGHT = 1.5

/** Puts slices, blocks and rows in one currency: reads saved for each lookup. */
export class Appraiser {
  private readonly heat: Heat
  private readonly temperatures: BloomStreamCore | undefined
  private readonly marks: TbfCore | undefined
  private readonly blocks: ReuseCurve
  private readonly rows: ReuseCurve

  constructor(heat: Heat, budgetBytes: number, without: readonly Ablation[]) {
    this.heat = heat
    const cells = BloomStreamCore.cellsIn(Math.min(MAX_SKETCH_BYTES, budgetBytes * SKETCH_SHARE), 8)
    if (!without.includes('bloomstream'))
      this.temperatures = new BloomStreamCore(cells, SKETCH_PROBES, cells * WINDOW_PER_CELL, 8)
    if (!without.includes('tbf')) this.marks = new TbfCore(Math.ceil(budgetBytes / USUAL_ITEM_BYTES))
    const samples = budgetBytes < 2 ** 21 ? 128 : 512
    this.blocks = new ReuseCurve(samples, (BLOCK_HORIZON * budgetBytes) / USUAL_BLOCK_BYTES)
    this.rows = new ReuseCurve(samples, (ROW_HORIZON * budgetBytes) / USUAL_BLOCK_BYTES)
  }

  get bytes(): number {
    return (this.temperatures?.bytes ?? 0) + (this.marks?.bytes ?? 0) + this.blocks.bytes + this.rows.bytes
  }

  /** The time by which a table's blocks, or a store's rows, grow old. */
  now(table: LiveTable): number {
    return (table.holdsRows ? this.rows : this.blocks).now
  }

  /** Counts a use of a block or row, resident or not, and returns its warmth: the logarithm of its temperature before. */
  use(table: LiveTable, item: number): number {
    const name = mix32(Math.imul(table.id, 0x9e3779b1) ^ item)
    let warmth = 0
    if (this.temperatures !== undefined) {
      warmth = Math.min(WARMTHS - 1, 32 - Math.clz32(this.temperatures.recentTemperature(name, table.id) + 0.5))
      this.temperatures.record(name, table.id)
    }
    if (table.holdsRows) {
      this.rows.record(name, warmth)
      this.heat.rowUses++
    } else {
      this.blocks.record(name, warmth)
      this.heat.blockUses++
    }
    return warmth
  }

  /** Lets the time of one use of a row go by. */
  passRow(): void {
    this.rows.tick()
    this.heat.rowUses++
  }

  /** Notes a hit on a resident item. */
  mark(table: LiveTable, item: number): void {
    this.marks?.mark(item, table.id)
  }

  worth(table: LiveTable, item: number, warmth: number, lastUse: number): number {
    const { heat } = this
    if (item < 0) return heat.readsSaved(table, item) / heat.lookups
    const uses = table.holdsRows
      ? this.rows.rate(warmth, lastUse) * heat.rowUses
      : this.blocks.rate(warmth, lastUse) * heat.blockUses
    return uses / heat.lookups
  }

  /** The clock hand passes one of `residents` items. Returns the weight that its recency gives it. */
  pass(table: LiveTable, item: number, residents: number): number {
    if (this.marks === undefined) return 1
    const isMarked = this.marks.isMarked(item, table.id)
    this.marks.objects = residents
    this.marks.advance()
    return isMarked ? MARKED_WEIGHT : 1
  }
}
