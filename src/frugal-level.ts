import { type Data, keyText } from '../engine/bytes/key.js'
import { Engine } from '../engine/engine.js'
import { destroyFolder } from '../engine/folder.js'
import { nodeFileSystem } from '../engine/io/node-file-system.js'
import { checkpoint } from '../engine/maintenance/checkpoint.js'
import type { RepairResult } from '../engine/maintenance/findings.js'
import { repair } from '../engine/maintenance/repair.js'
import { type VerifyResult, verify } from '../engine/maintenance/survey.js'
import { type MemoryPool, parseBudget } from '../engine/memory/pool.js'
import type { Stats } from '../engine/stats.js'
import type { KeyRange } from '../engine/table/table-info.js'
import { Batch, batchTooLarge, MAX_BATCH_BYTES } from '../engine/wal/batch.js'
import { CodedError } from '../filters/errors.js'
import { Level } from './base.js'
import { FrugalChainedBatch } from './chained-batch.js'
import { type Decoded, spanDecoder } from './decode.js'
import { encodedKey, encodedValue } from './encoded.js'
import { engines } from './internal.js'
import { type EncodedRange, EntryIterator, KeyIterator, scanOptionsOf, ValueIterator } from './iterators.js'
import { checkLocation, settingsOf } from './options.js'
import { writePlainBatch } from './plain-batch.js'
import { propertyOf } from './properties.js'
import { FrugalSnapshot } from './snapshot.js'
import type { DatabaseOptions, OpenOptions, ReadOptions, StartEndOptions, WriteOptions } from './types.js'

const MANIFEST = {
  encodings: { buffer: true, utf8: true, view: true },
  has: true,
  createIfMissing: true,
  errorIfExists: true,
  explicitSnapshots: true,
  getSync: true,
  additionalMethods: { approximateSize: true, compactRange: true },
  signals: { iterators: true },
}

type EncodedRead = ReadOptions & { valueEncoding?: string; snapshot?: unknown }
type EncodedOperation = { type: 'put'; key: Data; value: Data } | { type: 'del'; key: Data; value?: undefined }

/** Every write but a chained or plain batch is encoded here, and is in the log or copied before its call returns. */
const scratch = new Batch()
const found = (): true => true

/** An ordered key-value store in a folder, with classic-level's interface, that stays inside its `memoryBudget`. */
export class FrugalLevel<KDefault = string, VDefault = string> extends Level<KDefault, VDefault> {
  readonly #location: string
  #engine: Engine | undefined
  /** The pool outlives a close, and with it a budget that was set since, until other options ask for another. */
  #pool: MemoryPool
  #poolOptions: unknown[]

  constructor(location: string, options?: DatabaseOptions<KDefault, VDefault> | undefined) {
    const { pool } = settingsOf(location, options ?? {})
    super(MANIFEST, options)
    this.#location = location
    this.#pool = pool
    this.#poolOptions = poolOptionsOf(options ?? {})
  }

  /** The folder, as it was given. */
  get location(): string {
    return this.#location
  }

  /** Removes a store's files, and its folder if nothing else is in it. The store must be closed. */
  static async destroy(location: string): Promise<void> {
    await destroyFolder(nodeFileSystem, checkLocation(location))
  }

  /** Checks every checksum, index, filter and key order of a store that no writer has open. It changes nothing. */
  static async verify(location: string): Promise<VerifyResult> {
    return verify(nodeFileSystem, checkLocation(location))
  }

  /**
   * Makes a damaged store sound, with every block and log record that can still be read. Damaged files are kept under
   * other names. The store must be closed; a sound one is left as it is.
   */
  static async repair(location: string): Promise<RepairResult> {
    return repair(settingsOf(location, {}))
  }

  /**
   * Makes a durable copy, with every write made before the call, in a folder that is new or empty. Tables are shared
   * by hard links where possible, and writes go on meanwhile.
   */
  checkpoint(location: string): Promise<void> {
    return this.#whenOpen('checkpoint', (engine) => checkpoint(engine, checkLocation(location)))
  }

  /** Flushes the memtable, and waits until no compaction is due. */
  settle(): Promise<void> {
    return this.#whenOpen('settle', (engine) => engine.settle())
  }

  /**
   * Grows or shrinks the budget; a shared one for all its stores. The cache shrinks at once, and a memtable that is
   * now too large as soon as it is flushed, which `settle` waits for.
   */
  setMemoryBudget(size: number | string): void {
    this.#pool.resize(parseBudget(size, 'memoryBudget'))
  }

  /** Where the memory went, what reads have cost, and the shape of the tree. */
  stats(): Stats {
    return this.#open('stats').stats()
  }

  /** About how many bytes on disk hold the keys from `start` up to `end`. Writes still in the memtable do not count. */
  approximateSize(start: KDefault, end: KDefault): Promise<number>
  approximateSize<K = KDefault>(start: K, end: K, options: StartEndOptions<K>): Promise<number>
  approximateSize(...range: unknown[]): Promise<number> {
    return this.#inRange('approximateSize', range, (engine, keys) =>
      keys.smallest < keys.largest ? engine.approximateSize(keys) : 0,
    )
  }

  /** Carries the keys from `start` to `end` to the last level, and drops what is deleted or overwritten among them. */
  compactRange(start: KDefault, end: KDefault): Promise<void>
  compactRange<K = KDefault>(start: K, end: K, options: StartEndOptions<K>): Promise<void>
  compactRange(...range: unknown[]): Promise<void> {
    return this.#inRange('compactRange', range, (engine, keys) => engine.compactRange(keys))
  }

  /** LevelDB's `leveldb.stats`, `.sstables`, `.num-files-at-levelN` and `.approximate-memory-usage`; otherwise ''. */
  getProperty(property: string): string {
    if (typeof property !== 'string') throw new TypeError("The first argument 'property' must be a string")
    if (this.status !== 'open') throw new CodedError('LEVEL_DATABASE_NOT_OPEN', 'Database is not open')
    return propertyOf(this.#engine as Engine, property)
  }

  /** @internal */
  // biome-ignore lint/suspicious/noExplicitAny: it stands for all the overloads of the base class, which users see
  override batch(...given: unknown[]): any {
    // A subclass, or a wrapper around `_batch`, expects to see every batch.
    const isOurs = Object.getPrototypeOf(this) === FrugalLevel.prototype && this._batch === ownBatch
    const writer = isOurs && this.status === 'open' ? this.#engine?.writer : undefined
    return (
      (writer && writePlainBatch(this as Level<unknown, unknown>, writer, given[0], given[1])) ??
      super.batch(...(given as []))
    )
  }

  // What follows is abstract-level's private interface. It awaits whatever these return, so they return a promise only
  // when there is something to wait for.

  /** @internal */
  async _open(options: OpenOptions): Promise<void> {
    const settings = settingsOf(this.#location, options)
    const poolOptions = poolOptionsOf(options)
    if (poolOptions.some((value, index) => value !== this.#poolOptions[index]))
      [this.#pool, this.#poolOptions] = [settings.pool, poolOptions]
    this.#engine = await Engine.open({ ...settings, pool: this.#pool })
    engines.set(this, this.#engine)
  }

  /** @internal */
  async _close(): Promise<void> {
    await this.#engine?.close()
    this.#engine = undefined
    engines.delete(this)
  }

  /** @internal */
  _get(key: Data, options: EncodedRead): Decoded | undefined | Promise<Decoded | undefined> {
    const engine = this.#engine as Engine
    return engine.reads.get(
      encodedKey(key),
      spanDecoder(options.valueEncoding),
      FrugalSnapshot.sequenceOf(options.snapshot, engine),
      options.fillCache !== false,
    )
  }

  /** @internal */
  _getSync(key: Data, options: EncodedRead): Decoded | undefined {
    const engine = this.#engine as Engine
    return engine.reads.getSync(
      encodedKey(key),
      spanDecoder(options.valueEncoding),
      FrugalSnapshot.sequenceOf(options.snapshot, engine),
      options.fillCache !== false,
    )
  }

  /** @internal */
  _getMany(keys: Data[], options: EncodedRead): Promise<(Decoded | undefined)[]> {
    const engine = this.#engine as Engine
    return engine.reads.getMany(
      keys.map(encodedKey),
      spanDecoder(options.valueEncoding),
      FrugalSnapshot.sequenceOf(options.snapshot, engine),
      options.fillCache !== false,
    )
  }

  /** @internal */
  _has(key: Data, options: EncodedRead): boolean | Promise<boolean> {
    const engine = this.#engine as Engine
    const result = engine.reads.get(
      encodedKey(key),
      found,
      FrugalSnapshot.sequenceOf(options.snapshot, engine),
      options.fillCache !== false,
    )
    return result instanceof Promise ? result.then(Boolean) : result === true
  }

  /** @internal */
  async _hasMany(keys: Data[], options: EncodedRead): Promise<boolean[]> {
    const engine = this.#engine as Engine
    return (
      await engine.reads.getMany(
        keys.map(encodedKey),
        found,
        FrugalSnapshot.sequenceOf(options.snapshot, engine),
        options.fillCache !== false,
      )
    ).map(Boolean)
  }

  /** @internal */
  _put(key: Data, value: Data, options: WriteOptions): Promise<void> | undefined {
    try {
      return (this.#engine as Engine).writer.write(
        scratch.put(encodedKey(key), encodedValue(value)),
        Boolean(options.sync),
      )
    } finally {
      scratch.clear()
    }
  }

  /** @internal */
  _del(key: Data, options: WriteOptions): Promise<void> | undefined {
    return this._batch([{ type: 'del', key }], options)
  }

  /** @internal */
  _batch(operations: EncodedOperation[], options: WriteOptions): Promise<void> | undefined {
    // A character is a byte or more, so most batches over the limit are refused before any memory is spent on them.
    let least = 0
    for (const operation of operations) {
      operation.key = encodedKey(operation.key)
      least += operation.key.length
      if (operation.type !== 'put') continue
      operation.value = encodedValue(operation.value)
      least += operation.value.length
    }
    if (least > MAX_BATCH_BYTES) throw batchTooLarge()
    try {
      for (const operation of operations) {
        if (operation.type === 'put') scratch.put(operation.key, operation.value)
        else scratch.delete(operation.key)
      }
      return (this.#engine as Engine).writer.write(scratch, Boolean(options.sync))
    } finally {
      scratch.clear()
    }
  }

  /** @internal */
  _chainedBatch(): object {
    return new FrugalChainedBatch(this, this.#engine as Engine)
  }

  /** @internal */
  _clear(options: EncodedRange & WriteOptions): Promise<void> {
    const engine = this.#engine as Engine
    const limit = options.limit < 0 ? Number.POSITIVE_INFINITY : options.limit
    const range = { ...options }
    // JSON encodes `lt: undefined` as nothing. classic-level then deletes no key, where no bound would delete all.
    for (const name of ['lt', 'lte'] as const) if (name in range) range[name] ??= ''
    return engine.clear(scanOptionsOf(range, engine), limit, Boolean(options.sync))
  }

  /** @internal */
  _iterator(options: EncodedRange): object {
    return new EntryIterator(this, this.#engine as Engine, options)
  }

  /** @internal */
  _keys(options: EncodedRange): object {
    return new KeyIterator(this, this.#engine as Engine, options)
  }

  /** @internal */
  _values(options: EncodedRange): object {
    return new ValueIterator(this, this.#engine as Engine, options)
  }

  /** @internal */
  _snapshot(options: object): object {
    return new FrugalSnapshot(this.#engine as Engine, options)
  }

  #open(method: string): Engine {
    if (this.status === 'open' && this.#engine !== undefined) return this.#engine
    throw new CodedError('LEVEL_DATABASE_NOT_OPEN', `Database is not open: cannot call ${method}()`)
  }

  async #whenOpen<T>(method: string, task: (engine: Engine) => T | Promise<T>): Promise<T> {
    return this.status === 'opening' ? this.deferAsync(() => this.#whenOpen(method, task)) : task(this.#open(method))
  }

  async #inRange<T>(
    method: string,
    given: unknown[],
    task: (engine: Engine, range: KeyRange) => T | Promise<T>,
  ): Promise<T> {
    if (given.length < 2) throw new TypeError("The arguments 'start' and 'end' are required")
    const encoding = this.keyEncoding((given[2] as StartEndOptions<unknown> | undefined)?.keyEncoding as 'buffer')
    const [smallest, largest] = given.slice(0, 2).map((key) => keyText(encodedKey(encoding.encode(key as never))))
    return this.#whenOpen(method, (engine) => task(engine, { smallest, largest }))
  }
}

const ownBatch = FrugalLevel.prototype._batch

function poolOptionsOf({ memoryBudget, cacheSize, writeBufferSize }: OpenOptions): unknown[] {
  return memoryBudget == null ? [undefined, cacheSize, writeBufferSize] : [memoryBudget, undefined, undefined]
}
