import { allocateMonkey } from '../../filters/monkey.js'
import type { Memtable } from '../memtable/memtable.js'
import { memtableLimit, type Settings, tableLayout, tableLimit } from '../settings.js'
import { hullOf, type KeyRange, plainInfo, type TableInfo, unionOf } from '../table/table-info.js'
import type { Run } from '../version/run.js'
import type { Version } from '../version/version.js'
import type { Job } from './job.js'
import { isMovable, type MergePlan, type TreeShape } from './picker.js'
import type { Boundary, OutputPlan } from './table-output.js'

/** Turns a memtable or a merge plan into a job that needs nothing else. */
export class JobPlanner {
  private readonly settings: Settings
  private readonly counter: BigInt64Array

  constructor(settings: Settings, counter: BigInt64Array) {
    this.settings = settings
    this.counter = counter
  }

  shapeOf(version: Version): TreeShape {
    const { settings } = this
    return {
      sizeRatio: settings.sizeRatio,
      memtableBytes: memtableLimit(settings),
      tableBytes: tableLimit(settings, version.total('bytes')),
    }
  }

  flush(memtable: Memtable, version: Version, snapshots: readonly number[]): Job {
    const range = { smallest: memtable.smallest, largest: memtable.largest }
    const deeper = overlapsIn(version.runs, range)
    const keys = [...version.fresh, ...version.levels].map((run) => run.entries)
    // Tables that overlap nothing will be moved to the last level as they are, so they get its share of the bits.
    if (deeper.length === 0 && isMovable(memtable.bytes, this.shapeOf(version))) keys[keys.length - 1] += memtable.keys
    else keys.push(memtable.keys)
    // The lookups that the memtable saw are taken to be spread evenly over its keys.
    const scale = 1 / Math.max(1, memtable.lease.ageInLookups) / memtable.keys
    return {
      output: this.output(version, keys, keys.length - 1, boundariesOf(version.levels[0].overlapping(range))),
      memtable: {
        buffers: memtable.chunks.map((chunk) => chunk.buffer),
        misses: (memtable.lookups - memtable.hits) * scale,
        hits: memtable.hits * scale,
      },
      runs: [],
      snapshots,
      deeper,
      inputBytes: memtable.bytes,
    }
  }

  compaction({ inputs, target }: MergePlan, version: Version, snapshots: readonly number[]): Job {
    const taken = new Set(inputs.flat())
    const range = hullOf([...taken])
    const runs = [...version.levels, ...version.fresh]
    const keys = runs.map((run) => run.tables.reduce((sum, table) => (taken.has(table) ? sum : sum + table.entries), 0))
    let inputBytes = 0
    for (const table of taken) {
      keys[target] += table.entries
      inputBytes += table.size
    }
    const boundaries = [
      ...boundariesOf(
        version.levels[target].overlapping(range).filter((table) => !taken.has(table)),
        Number.POSITIVE_INFINITY,
      ),
      ...boundariesOf(version.levels[target + 1]?.overlapping(range) ?? []),
    ].sort((a, b) => (a.key < b.key ? -1 : 1))
    const { heat } = this.settings.pool
    // A lookup that misses the merged tables missed every input, so the oldest input alone tells how many do.
    const countsMisses = (run: number, at: number): boolean => run === inputs.length - 1 || at % 2 === 1
    return {
      output: this.output(version, keys, target, boundaries),
      memtable: undefined,
      runs: inputs.map((tables, run) =>
        tables.map((table) => ({
          ...plainInfo(table),
          rates: heat.ratesOf(table).map((rate, at) => (countsMisses(run, at) ? rate : 0)),
        })),
      ),
      snapshots,
      deeper: overlapsIn(version.levels.slice(target + 1), range),
      inputBytes,
    }
  }

  /** `keys` holds the size of each run once the job is done, and `run` is the one being written. */
  private output(version: Version, keys: readonly number[], run: number, boundaries: readonly Boundary[]): OutputPlan {
    const { settings } = this
    const isMonkey = settings.filterAllocation === 'monkey'
    const bits = isMonkey
      ? allocateMonkey(
          keys.map((count) => ({ keys: count })),
          settings.bitsPerKey,
        )[run]
      : settings.bitsPerKey
    return {
      directory: settings.directory,
      counter: this.counter,
      layout: tableLayout(settings, bits),
      tableBytes: this.shapeOf(version).tableBytes,
      boundaries,
    }
  }
}

function overlapsIn(runs: readonly Run[], range: KeyRange): KeyRange[] {
  return unionOf(runs.flatMap((run) => run.overlapping(range)))
}

function boundariesOf(tables: readonly TableInfo[], bytes?: number): Boundary[] {
  return tables.map((table) => ({ key: table.smallest, bytes: bytes ?? table.size }))
}
