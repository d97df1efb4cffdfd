import type { FileSystem } from './io/file-system.js'
import { CHUNK_BYTES, CHUNK_COST_BYTES } from './memory/chunk.js'
import type { Policy } from './memory/policy.js'
import type { MemoryPool } from './memory/pool.js'
import { EIGHTHS_PER_BIT, MAX_BITS_PER_KEY } from './table/filter-shape.js'
import type { TableLayout } from './table/table-builder.js'

export type IoMode = 'auto' | 'sync' | 'async'

/** A store's options, checked and complete. */
export interface Settings {
  fs: FileSystem
  /** Absolute, so that a change of the working directory does not move the store. */
  directory: string
  pool: MemoryPool
  policy: Policy
  createIfMissing: boolean
  errorIfExists: boolean
  readOnly: boolean
  sizeRatio: number
  bitsPerKey: number
  filterModules: number
  filterAllocation: 'monkey' | 'uniform'
  io: IoMode
  compression: boolean
  blockSize: number
  blockRestartInterval: number
  maxOpenFiles: number
  /** These two follow the budget unless they are given. */
  writeBufferSize: number | undefined
  maxFileSize: number | undefined
  warmStart: boolean
}

const MAX_MEMTABLE_BYTES = 2 ** 29
const DEFAULT_MAX_MEMTABLE_BYTES = 2 ** 26
const USUAL_TABLE_BYTES = 2 ** 21
const DEFAULT_MAX_TABLE_BYTES = 2 ** 26
/** Tables grow so that there is at most one for this much budget, and their key ranges take a sixteenth of it. */
const BUDGET_BYTES_PER_TABLE = 10_000
/** The manifest is written whole at each change, which also wants the number of tables bounded. */
const USUAL_MAX_TABLES = 2000

/** The size at which a memtable is flushed: at most a quarter of the budget, since two exist during a flush. */
export function memtableLimit({ pool, writeBufferSize }: Settings): number {
  const chunks = Math.max(1, Math.floor(((pool.budgetBytes / 4) * (63 / 64)) / CHUNK_COST_BYTES))
  return Math.min(chunks * CHUNK_BYTES, writeBufferSize ?? DEFAULT_MAX_MEMTABLE_BYTES, MAX_MEMTABLE_BYTES)
}

/** The size at which a table ends, in a store of `storeBytes`. */
export function tableLimit({ pool, maxFileSize }: Settings, storeBytes: number): number {
  const tables = Math.min(USUAL_MAX_TABLES, pool.budgetBytes / BUDGET_BYTES_PER_TABLE)
  return maxFileSize ?? Math.min(DEFAULT_MAX_TABLE_BYTES, Math.max(USUAL_TABLE_BYTES, storeBytes / tables))
}

export function tableLayout(settings: Settings, bitsPerKey: number): TableLayout {
  return {
    blockSize: settings.blockSize,
    restartInterval: settings.blockRestartInterval,
    compression: settings.compression,
    partitionBytes: settings.policy.partitionBytes,
    bitEighths: Math.round(Math.min(bitsPerKey, MAX_BITS_PER_KEY) * EIGHTHS_PER_BIT),
    modules: settings.filterModules,
  }
}
