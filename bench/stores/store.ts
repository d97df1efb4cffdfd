export type Entry = [key: string, value: string]

export interface Put {
  type: 'put'
  key: string
  value: string
}

/** The part of `FrugalLevel`'s `stats()` that the benchmarks report. */
export interface StoreStats {
  memory: Record<'budget' | 'used' | 'peak' | 'memtables' | 'filters' | 'indexes' | 'blocks' | 'bookkeeping', number>
  reads: { lookups: number; pages: number }
}

/** What a benchmark asks of a store. Keys and values are strings, the Level stores' default. */
export interface Store {
  get(key: string): Promise<string | undefined> | string | undefined
  getSync(key: string): string | undefined
  getMany(keys: string[]): Promise<(string | undefined)[]>
  put(key: string, value: string): Promise<unknown>
  batch(puts: Put[]): Promise<unknown>
  /** Up to `limit` entries, from `start` on. */
  scan(start: string, limit: number): Promise<Entry[]> | Entry[]
  /** Visits every entry in order. */
  walk(reverse: boolean, visit: (key: string, value: string) => void): Promise<void> | void
  /** Writes out what is buffered in memory, and waits until no compaction is due. */
  settle(): Promise<void>
  close(): Promise<void>
  stats?(): StoreStats
}

export interface StoreOptions {
  /** Without it, the store keeps its defaults. */
  memoryBytes?: number
  /** Whether `put` waits for the disk. Otherwise a write is with the kernel, and survives only the process's death. */
  sync?: boolean
}

export type OpenStore = (location: string, options: StoreOptions) => Promise<Store>
