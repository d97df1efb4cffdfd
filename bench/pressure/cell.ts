// A cell is one policy at one budget under one workload, from a cold start.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import type { Contender } from './contenders.js'
import { copyTree } from './copy-tree.js'
import { type Measurement, measure } from './measure.js'
import { type ResidentTable, residentTables } from './residency.js'
import type { Setting, StoreSetting } from './setting.js'
import { SpoolOperations } from './spool.js'
import { type Store, withStore } from './store.js'
import { searchThresholds } from './thresholds.js'
import type { SpooledTrace } from './tree.js'
import { type Workload, WorkloadOperations } from './workload.js'

export interface Length {
  warmUp: number
  operations: number
}

export const DEFAULT_LENGTH: Length = { warmUp: 200_000, operations: 100_000 }

export type CellSpec = { contender: Contender; budgetBytes: number; length: Length } & (
  | { setting: Setting; workload: Workload; trace?: undefined }
  | { setting: StoreSetting; trace: SpooledTrace }
)

export interface CellResult extends Measurement {
  warmUpOperations: number
  /** The best that were found, for a policy that has thresholds. */
  skipThresholds?: number[]
  resident: ResidentTable[]
}

export interface CellFolders {
  /** The tree that a made-up workload starts from. A trace starts from nothing. */
  tree?: string
  scratch: string
}

/**
 * A phase of a made-up workload ends once it has read this many pages for each operation planned. A policy that reads
 * so much has turned its memory over many times, and its mean is already precise; running on only costs minutes.
 */
const MOST_PAGES_READ_ONLY = 3
const MOST_PAGES_WITH_WRITES = 6

/** A trial of thresholds is a shorter run. A trace needs longer, as its store starts empty. */
const TRIAL_SHARE = 0.125
const TRACE_TRIAL_OPERATIONS = 150_000

export async function runCell(spec: CellSpec, folders: CellFolders): Promise<CellResult> {
  const { policy } = spec.contender
  if (policy !== 'shamba-eq-p' && policy !== 'shamba-eq-f') return runOnce(spec, folders)
  const { warmUp, operations } = spec.length
  const share = spec.trace ? Math.min(1, TRACE_TRIAL_OPERATIONS / (warmUp + operations)) : TRIAL_SHARE
  const length = { warmUp: Math.ceil(warmUp * share), operations: Math.ceil(operations * share) }
  const finalists = await searchThresholds(policy === 'shamba-eq-f', async (thresholds) => {
    const { pages, resident } = await runOnce({ ...spec, length }, folders, thresholds)
    return { pages: pages.total, filterPages: pages.filter, files: resident.length }
  })
  const results: CellResult[] = []
  for (const thresholds of finalists) results.push(await runOnce(spec, folders, thresholds))
  return results.reduce((best, result) => (result.pages.total < best.pages.total ? result : best))
}

async function runOnce(spec: CellSpec, { tree, scratch }: CellFolders, skipThresholds?: number[]): Promise<CellResult> {
  const readOnly = !spec.trace && spec.workload.writeShare === 0
  const options = { ...spec, readOnly, skipThresholds }
  const copy = join(scratch, 'store')
  try {
    if (tree && !readOnly) copyTree(tree, copy)
    return await withStore(tree && readOnly ? tree : copy, options, async (db) => ({
      ...(await warmUpAndMeasure(db, spec)),
      skipThresholds,
      resident: residentTables(db),
    }))
  } finally {
    rmSync(copy, { recursive: true, force: true })
  }
}

async function warmUpAndMeasure(db: Store, spec: CellSpec): Promise<Measurement & { warmUpOperations: number }> {
  const operations = spec.trace
    ? new SpoolOperations(spec.trace.path)
    : new WorkloadOperations(spec.workload, spec.setting)
  const phase = (count: number): Promise<Measurement> =>
    measure(db, operations, {
      operations: count,
      valueSize: spec.setting.valueSize,
      isInStep: spec.trace !== undefined,
      mostPages: spec.trace
        ? undefined
        : count * (spec.workload.writeShare > 0 ? MOST_PAGES_WITH_WRITES : MOST_PAGES_READ_ONLY),
    })
  const warmUp = await phase(spec.length.warmUp)
  if (operations instanceof WorkloadOperations) operations.startPhase(1)
  return { ...(await phase(spec.length.operations)), warmUpOperations: warmUp.operations }
}
