// The process in which one store loads and runs one workload.
import { keysOf, valuesOf } from '../../workloads/ycsb/operations.js'
import type { Workload } from '../../workloads/ycsb/workload.js'
import { folderBytes } from '../process/folder.js'
import { serveJob } from '../process/serve.js'
import { peakRssBytes } from '../process/usage.js'
import { type Engine, openEngine } from '../stores/engines.js'
import { loadRecords } from '../stores/load.js'
import type { StoreStats } from '../stores/store.js'
import { type Plan, type RunResult, Session } from './session.js'

export interface YcsbJob {
  engine: Engine
  location: string
  memoryBytes?: number
  workload: Workload
  plan: Plan
}

export interface EngineResult extends RunResult {
  engine: Engine
  operationsPerSecond: number
  /** The load, with the compaction that it caused. */
  loadMs: number
  /** Writing out and compacting what the run left behind. It is not part of `elapsedMs`. */
  settleMs: number
  peakRssBytes: number
  diskBytes: number
  /** The rest is for frugal-level only. A workload with scans has no pages per lookup, as scans read pages too. */
  pagesPerLookup?: number
  pagesPerOperation?: number
  /** Where the budget was when the run ended. */
  memory?: StoreStats['memory']
}

serveJob<YcsbJob, EngineResult>(async ({ engine, location, memoryBytes, workload, plan }, onProgress) => {
  const records = { keys: keysOf(workload), values: valuesOf(workload) }
  const store = await openEngine(engine, location, { memoryBytes })

  const loadStartMs = performance.now()
  await loadRecords(store, records, 0, plan.loaded, (next) => onProgress('loading', next / plan.loaded))
  await store.settle()
  const loadMs = performance.now() - loadStartMs

  const session = new Session(store, records, plan)
  const readsBefore = { lookups: 0, pages: 0, ...store.stats?.().reads }
  const run = await session.run(workload, (share) => onProgress('running', share))
  const stats = store.stats?.()

  onProgress('compacting')
  const settleStartMs = performance.now()
  await store.settle()
  const settleMs = performance.now() - settleStartMs
  await store.close()

  const result: EngineResult = {
    engine,
    operationsPerSecond: (workload.operationCount / run.elapsedMs) * 1000,
    ...run,
    loadMs,
    settleMs,
    peakRssBytes: peakRssBytes(),
    diskBytes: folderBytes(location),
  }
  if (!stats) return result
  const pages = stats.reads.pages - readsBefore.pages
  const lookups = stats.reads.lookups - readsBefore.lookups
  const pagesPerLookup = workload.mix.scan === 0 && lookups > 0 ? pages / lookups : undefined
  return { ...result, pagesPerLookup, pagesPerOperation: pages / workload.operationCount, memory: stats.memory }
})
