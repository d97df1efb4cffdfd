// Writes the tables of a repair. None of them is part of the store until the new manifest names it.
import { runJob } from '../compaction/job.js'
import { type OutputPlan, TableOutput } from '../compaction/table-output.js'
import { logPath, tablePath } from '../io/file-names.js'
import { Pacer } from '../io/pacer.js'
import { MemtableLease } from '../memory/memtable-lease.js'
import { Memtable } from '../memtable/memtable.js'
import { memtableLimit, type Settings, tableLayout, tableLimit } from '../settings.js'
import type { TableInfo } from '../table/table-info.js'
import { LogSalvage } from './log-salvage.js'
import { mergeTables, type RankedTable } from './merge-tables.js'
import { readDamaged } from './read-damaged.js'
import { type Gap, salvageTable } from './table-salvage.js'

const NO_TENANT = {
  flushableBytes: () => 0,
  isFlushing: () => false,
  startFlush: () => {},
  letChunksGo: () => {},
  shedBuffers: () => false,
}
/** As the snapshots of a job: one from before all writes, for whose sake deletes and sequence numbers stay. */
const BEFORE_ALL = [-1]

export class Rebuilder {
  private readonly settings: Settings
  private readonly plan: OutputPlan
  private readonly pacer: Pacer

  constructor(settings: Settings, nextFileNumber: number) {
    this.settings = settings
    this.pacer = Pacer.of(settings.fs.clock)
    this.plan = {
      directory: settings.directory,
      counter: BigInt64Array.of(BigInt(nextFileNumber)),
      layout: tableLayout(settings, settings.bitsPerKey),
      tableBytes: tableLimit(settings, 0),
      boundaries: [],
    }
  }

  get nextFileNumber(): number {
    return Number(this.plan.counter[0])
  }

  /** What can be read of a damaged table. */
  async table(number: number, listed: TableInfo | undefined): Promise<{ tables: TableInfo[]; gaps: Gap[] }> {
    const file = await readDamaged(this.settings.fs, tablePath(this.settings.directory, number))
    let gaps: Gap[] = []
    const tables = await this.write(this.plan, async (output) => {
      gaps = await salvageTable(file, number, listed, output, this.pacer)
    })
    return { tables, gaps }
  }

  /** One run that holds the newest value of each key in `tables`. */
  merge(tables: readonly RankedTable[]): Promise<TableInfo[]> {
    const { fs, directory } = this.settings
    const bytes = tables.reduce((sum, table) => sum + table.size, 0)
    const plan = { ...this.plan, tableBytes: tableLimit(this.settings, bytes) }
    return this.write(plan, (output) => mergeTables(fs, directory, tables, output))
  }

  /**
   * What can be read of `logs`, as runs, newest first. Their writes are numbered from above `floor`, and those of a
   * log that has lost its header from above `newest`.
   */
  async logs(logs: readonly number[], floor: number, newest: number): Promise<TableInfo[][]> {
    const { settings } = this
    const { fs, directory, pool } = settings
    const account = pool.join(NO_TENANT, settings.policy)
    const limit = memtableLimit(settings)
    const runs: TableInfo[][] = []
    let memtable: Memtable | undefined
    let sequence = floor
    for (const number of logs) {
      const file = await readDamaged(fs, logPath(directory, number))
      const log = new LogSalvage(file, number)
      sequence = Math.max(sequence, (log.firstSequence ?? newest + 1) - 1)
      for await (const { start, end, count } of log.batches(this.pacer)) {
        memtable ??= new Memtable(new MemtableLease(pool, account), limit)
        memtable.apply(file, start, end, sequence)
        sequence += count
        if (memtable.bytes < limit) continue
        runs.unshift(await this.flush(memtable))
        memtable = undefined
      }
    }
    if (memtable !== undefined) runs.unshift(await this.flush(memtable))
    pool.leave(account)
    return runs
  }

  private async flush(memtable: Memtable): Promise<TableInfo[]> {
    const { tables } = await runJob(this.settings.fs, {
      output: this.plan,
      memtable: { buffers: memtable.chunks.map((chunk) => chunk.buffer), misses: 0, hits: 0 },
      runs: [],
      snapshots: BEFORE_ALL,
      deeper: [],
      inputBytes: memtable.bytes,
    })
    memtable.lease.release()
    return tables.map((table) => table.info)
  }

  private async write(plan: OutputPlan, fill: (output: TableOutput) => Promise<void>): Promise<TableInfo[]> {
    const output = new TableOutput(this.settings.fs, plan)
    try {
      await fill(output)
      return (await output.finish()).map((table) => table.info)
    } finally {
      await output.close()
    }
  }
}
