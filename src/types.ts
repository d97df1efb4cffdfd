// The options of FrugalLevel's methods, under the names that classic-level gives them.
import type {
  AbstractBatchOperation,
  AbstractBatchOptions,
  AbstractChainedBatch,
  AbstractChainedBatchWriteOptions,
  AbstractDatabaseOptions,
  AbstractDelOptions,
  AbstractGetManyOptions,
  AbstractGetOptions,
  AbstractHasManyOptions,
  AbstractHasOptions,
  AbstractIterator,
  AbstractIteratorOptions,
  AbstractKeyIterator,
  AbstractKeyIteratorOptions,
  AbstractOpenOptions,
  AbstractPutOptions,
  AbstractSnapshot,
  AbstractValueIterator,
  AbstractValueIteratorOptions,
  Transcoder,
} from 'abstract-level'
import type { MemoryBudget } from './memory-budget.js'

export interface OpenOptions extends AbstractOpenOptions {
  /**
   * All that the store may keep in memory: bytes, a string such as `'64MB'` or `'1.5 GiB'`, or a `MemoryBudget` that
   * several stores share. At least 256 KiB. Default 32 MiB, raised to fit `cacheSize` and `writeBufferSize`.
   */
  memoryBudget?: number | string | MemoryBudget | undefined
  /** How many times larger each level is than the one above. More means fewer reads and more rewriting. Default 10. */
  sizeRatio?: number | undefined
  /** Filter bits for each key on disk, averaged over the tree; 0 to 40. Default 10. */
  bitsPerKey?: number | undefined
  /** Modules in each filter, 1 to 8. Each can be kept in memory or skipped by itself. Default 4. */
  filterModules?: number | undefined
  /** `'monkey'`, the default, gives smaller levels more bits a key, for fewer false positives in all. */
  filterAllocation?: 'monkey' | 'uniform' | undefined
  /** What stays in memory. All but the default, `'frugal'`, are baselines for experiments. */
  policy?: 'frugal' | 'whole-lru' | 'shamba-eq' | 'shamba-eq-p' | 'shamba-eq-f' | 'paged-lru' | undefined
  /**
   * How promise-returning reads reach the disk. `'sync'` blocks for each read, `'async'` always uses the thread pool,
   * and `'auto'`, the default, blocks only while the disk answers within a quarter of a millisecond.
   */
  io?: 'auto' | 'sync' | 'async' | undefined
  /** Write nothing, not even a lock. Refused while a writer has the store open. Default false. */
  readOnly?: boolean | undefined
  /** Compress blocks with LZ4. Default true. */
  compression?: boolean | undefined
  /** Only raises the default `memoryBudget`. */
  cacheSize?: number | undefined
  /** The size at which a memtable is flushed. At most, and by default, a quarter of the budget; by default at most 64 MiB. */
  writeBufferSize?: number | undefined
  /** The most that a block holds before compression, unless one entry is larger. Default 4096. */
  blockSize?: number | undefined
  /** Keys between two whole keys in a block. Default 16. */
  blockRestartInterval?: number | undefined
  /** The size at which a table ends, at most 512 MiB. By default 2 MiB, growing to 64 MiB as the store outgrows its budget. */
  maxFileSize?: number | undefined
  /** Tables kept open. On Linux all stores of a thread also stay within a quarter of `ulimit -n`. Default 1000. */
  maxOpenFiles?: number | undefined
  /** Has no effect: a second thread gets `LEVEL_LOCKED`. */
  multithreading?: boolean | undefined
}

export interface DatabaseOptions<K, V> extends AbstractDatabaseOptions<K, V>, Omit<OpenOptions, 'passive'> {}

export interface ReadOptions {
  /** Whether the blocks read may stay in memory. Default true. */
  fillCache?: boolean | undefined
}

export interface WriteOptions {
  /** Resolve only once this write, and every write before it, is on the disk. Default false. */
  sync?: boolean | undefined
}

export interface AdditionalIteratorOptions {
  /** Whether the blocks read may stay in memory. By default only those that a seek lands on may. */
  fillCache?: boolean | undefined
  /** `nextv` stops once it has more bytes than this. Default 16384. */
  highWaterMarkBytes?: number | undefined
}

export interface StartEndOptions<K> {
  keyEncoding?: string | Transcoder.PartialEncoder<K> | undefined
}

export interface GetOptions<K, V> extends AbstractGetOptions<K, V>, ReadOptions {}
export interface GetManyOptions<K, V> extends AbstractGetManyOptions<K, V>, ReadOptions {}
export interface HasOptions<K> extends AbstractHasOptions<K>, ReadOptions {}
export interface HasManyOptions<K> extends AbstractHasManyOptions<K>, ReadOptions {}
export interface PutOptions<K, V> extends AbstractPutOptions<K, V>, WriteOptions {}
export interface DelOptions<K> extends AbstractDelOptions<K>, WriteOptions {}
export interface BatchOptions<K, V> extends AbstractBatchOptions<K, V>, WriteOptions {}
export interface ChainedBatchWriteOptions extends AbstractChainedBatchWriteOptions, WriteOptions {}

export interface ChainedBatch<TDatabase, K, V> extends AbstractChainedBatch<TDatabase, K, V> {
  write(options?: ChainedBatchWriteOptions): Promise<void>
}

export type BatchOperation<TDatabase, K, V> = AbstractBatchOperation<TDatabase, K, V>
export type Iterator<TDatabase, K, V> = AbstractIterator<TDatabase, K, V>
export type KeyIterator<TDatabase, K> = AbstractKeyIterator<TDatabase, K>
export type ValueIterator<TDatabase, K, V> = AbstractValueIterator<TDatabase, K, V>
export type IteratorOptions<K, V> = AbstractIteratorOptions<K, V> & AdditionalIteratorOptions
export type KeyIteratorOptions<K> = AbstractKeyIteratorOptions<K> & AdditionalIteratorOptions
export type ValueIteratorOptions<K, V> = AbstractValueIteratorOptions<K, V> & AdditionalIteratorOptions
export type Snapshot = AbstractSnapshot
