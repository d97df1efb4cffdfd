import { engines } from '../../src/internal.js'
import { Latencies, type LatencySummary } from '../latency.js'
import { drive } from './drive.js'
import type { Operations } from './operations.js'
import type { Stats, Store } from './store.js'

export interface Split {
  total: number
  filter: number
  index: number
  data: number
}

/** Pages, calls, false positives and skipped modules are per lookup. */
export interface Measurement {
  operations: number
  lookups: number
  pages: Split
  calls: Split
  falsePositives: number
  modulesSkipped: number
  /** Pages per lookup in each half of the run. They agree if the warm-up was long enough. */
  halves: [number, number]
  latency: LatencySummary
  /** At the end. */
  memory: Stats['memory']
}

export interface Phase {
  operations: number
  valueSize: number
  /** The phase ends early once it has read this many pages. */
  mostPages?: number
  /** Whether operations wait for flushes and compactions, so that the counts do not depend on timing. */
  isInStep?: boolean
}

export async function measure(db: Store, operations: Operations, phase: Phase): Promise<Measurement> {
  const { valueSize, mostPages = Number.POSITIVE_INFINITY } = phase
  const latency = new Latencies()
  const engine = engines.get(db)
  const pause = phase.isInStep ? () => engine?.backgroundWork() : undefined
  const runHalf = (count: number, from: Stats): Promise<number> => {
    const isEnough = (): boolean => db.stats().reads.pages - from.reads.pages >= mostPages / 2
    return drive(db, operations, count, { valueSize, latency, pause, isEnough })
  }
  const start = db.stats()
  let done = await runHalf(Math.floor(phase.operations / 2), start)
  const middle = db.stats()
  done += await runHalf(Math.ceil(phase.operations / 2), middle)
  const end = db.stats()

  const lookups = latency.summary().count
  const reads = (name: keyof Stats['reads']): number => (end.reads[name] - start.reads[name]) / lookups
  const filters = (name: keyof Stats['filters']): number => (end.filters[name] - start.filters[name]) / lookups
  return {
    operations: done,
    lookups,
    pages: {
      total: reads('pages'),
      filter: reads('filterPages'),
      index: reads('indexPages'),
      data: reads('dataPages'),
    },
    calls: {
      total: reads('calls'),
      filter: reads('filterCalls'),
      index: reads('indexCalls'),
      data: reads('dataCalls'),
    },
    falsePositives: filters('falsePositives'),
    modulesSkipped: filters('modulesSkipped'),
    halves: [pagesPerLookup(start, middle), pagesPerLookup(middle, end)],
    latency: latency.summary(),
    memory: end.memory,
  }
}

export function pagesPerLookup(from: Stats, to: Stats): number {
  return (to.reads.pages - from.reads.pages) / (to.reads.lookups - from.reads.lookups)
}
