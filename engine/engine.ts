import { Compactor } from './compaction/compactor.js'
import { JobPlanner } from './compaction/job-planner.js'
import { TombstoneWatch } from './compaction/tombstone-watch.js'
import { workerHost } from './compaction/worker-host.js'
import { type OpenFolder, openFolder } from './folder.js'
import { Health } from './health.js'
import { InFlight } from './in-flight.js'
import type { Lock } from './io/file-system.js'
import { Pacer } from './io/pacer.js'
import type { Tenant } from './memory/account.js'
import { loadHeat, saveHeat } from './memory/heat-file.js'
import { approximateSize } from './read/approximate-size.js'
import { Disk } from './read/disk.js'
import { Lookup } from './read/lookup.js'
import { PointReads } from './read/point-reads.js'
import { Scan, type ScanContext, type ScanOptions } from './read/scan.js'
import { ScannerPool } from './read/scanner-pool.js'
import { TableAccess } from './read/table-access.js'
import type { Settings } from './settings.js'
import { CompactionStats, levelStats, type Stats } from './stats.js'
import type { Store } from './store.js'
import type { KeyRange } from './table/table-info.js'
import { Catalog } from './version/catalog.js'
import { Tree } from './version/tree.js'
import { Clearer } from './write/clear.js'
import { Flusher } from './write/flusher.js'
import { Logs } from './write/logs.js'
import { recover } from './write/recovery.js'
import { Writer } from './write/writer.js'

let openEngines = 0

/** An open store, on bytes. It only wires the parts together. */
export class Engine {
  readonly store: Store
  readonly reads: PointReads
  readonly writer: Writer
  readonly inFlight = new InFlight()
  private readonly lock: Lock | undefined
  private readonly access: TableAccess
  private readonly lookup: Lookup
  private readonly scans: ScanContext
  private readonly logs: Logs
  private readonly flusher: Flusher
  private readonly compactor: Compactor
  private readonly clearer: Clearer
  private isRecovered = false

  private constructor(settings: Settings, folder: OpenFolder) {
    const { pool } = settings
    const tree = new Tree()
    const health = new Health(settings)
    const account = pool.join(this.tenant(), settings.policy)
    const disk = new Disk(settings)
    this.lock = folder.lock
    this.access = new TableAccess(disk, pool.cache)
    const scanners = new ScannerPool(pool, account, tree, this.access)
    const watch = new TombstoneWatch(tree, (range) => this.compactRange(range))
    this.scans = { tree, disk, scanners, pacer: Pacer.of(settings.fs.clock), onDeletedStretch: watch.note.bind(watch) }
    tree.onChange = (removed) => {
      scanners.revokeAll()
      disk.files.forget(removed)
    }
    const catalog = new Catalog(settings, account, tree, folder.manifest)
    const planner = new JobPlanner(settings, catalog.counter)
    this.store = { settings, account, tree, catalog, planner, health, compactionStats: new CompactionStats() }
    this.lookup = new Lookup(settings, tree, this.access, account.rows)
    this.reads = new PointReads(settings, tree, disk, this.lookup, this.inFlight)
    this.logs = new Logs(this.store)
    this.compactor = new Compactor(this.store)
    this.flusher = new Flusher(this.store, this.logs, this.compactor)
    this.writer = new Writer(this.store, this.logs, this.flusher, this.compactor)
    this.clearer = new Clearer(this.scans, this.writer)
    health.retry = () => {
      void this.flusher.flushSealed()
      this.compactor.wake()
    }
    openEngines++
  }

  static async open(settings: Settings): Promise<Engine> {
    const folder = await openFolder(settings)
    let engine: Engine | undefined
    try {
      engine = new Engine(settings, folder)
      await engine.start(folder.logs)
      return engine
    } catch (error) {
      await (engine === undefined ? folder.lock?.release() : engine.release())
      throw error
    }
  }

  scan(options: ScanOptions): Scan {
    return new Scan(this.scans, options)
  }

  clear(options: ScanOptions, limit: number, isSynced: boolean): Promise<void> {
    return this.inFlight.track(this.clearer.clear(options, limit, isSynced))
  }

  approximateSize(range: KeyRange): number {
    return approximateSize(this.store.tree.version, this.access, range)
  }

  async compactRange(range: KeyRange): Promise<void> {
    this.store.health.checkWritable()
    if (this.store.health.isClosing) return
    await this.inFlight.track(this.flush().then(() => this.compactor.compactRange(range)))
  }

  async settle(): Promise<void> {
    const { settings, health } = this.store
    if (settings.readOnly) return
    health.checkWritable()
    await this.inFlight.track(this.flush().then(() => this.compactor.settle()))
  }

  /** Resolves when every write made so far is in tables. */
  async flush(): Promise<void> {
    await this.writer.idle()
    await this.flusher.flushAll()
  }

  /** While a flush runs: resolves when it and the compactions that it makes due have ended. */
  backgroundWork(): Promise<void> | undefined {
    return this.flusher.isFlushing ? this.flusher.idle().then(() => this.compactor.settle()) : undefined
  }

  stats(): Stats {
    const { settings, account, tree, compactionStats } = this.store
    return {
      memory: settings.pool.stats(account),
      reads: { ...this.access.disk.stats },
      filters: { ...this.lookup.stats },
      levels: tree.version.tablesByLevel.map(levelStats),
      compaction: { ...compactionStats },
    }
  }

  /** Lets operations in flight end, and flushes, so that the next opening has no log to read. */
  async close(): Promise<void> {
    const { settings, health, tree } = this.store
    health.close()
    await this.inFlight.idle()
    await this.writer.idle()
    await this.logs.idle()
    // If the flush fails, its writes stay in the log, as safe as they were.
    if (health.refusal === undefined) await this.flusher.flushAll().catch(() => {})
    await this.flusher.idle()
    await this.compactor.idle()
    const hasHeat = settings.warmStart && this.access.disk.stats.lookups > 0 && tree.version.runs.length > 0
    if (hasHeat && health.refusal === undefined)
      await saveHeat(settings.fs, settings.directory, settings.pool.heat, tree.version.tables)
    await this.release()
  }

  private async start(logs: readonly number[]): Promise<void> {
    const { settings, tree, catalog } = this.store
    // Recovery needs room, so what a crash left goes first; and what a failed recovery wrote goes with it.
    if (logs.length > 0) await catalog.sweep()
    await catalog.keepingFiles(catalog.nextFileNumber, () => recover(this.store, logs))
    this.isRecovered = true
    if (settings.warmStart) loadHeat(settings.fs, settings.directory, settings.pool.heat, tree.version.tables)
    if (settings.readOnly) return
    await catalog.idle()
    this.compactor.wake()
  }

  private async release(): Promise<void> {
    const { settings, tree, catalog, account, health } = this.store
    health.close()
    await this.logs.close()
    await catalog.idle()
    tree.discard('active')
    tree.discard('sealed')
    catalog.close()
    while (this.scans.scanners.shed());
    this.access.disk.files.close()
    settings.pool.leave(account)
    settings.pool.flushEnded()
    await this.lock?.release()
    if (--openEngines === 0) await workerHost.stopIfIdle()
  }

  private tenant(): Tenant {
    const canFlush = (): boolean =>
      this.isRecovered && this.store.health.refusal === undefined && !this.store.health.isClosing
    return {
      flushableBytes: () =>
        canFlush() && this.store.tree.sealed === undefined ? (this.store.tree.active?.bytes ?? 0) : 0,
      isFlushing: () => this.flusher.isFlushing,
      startFlush: () => {
        if (canFlush()) this.flusher.start()
      },
      letChunksGo: () => void workerHost.stopIfIdle(),
      // The pool may ask while the store is still joining it.
      shedBuffers: () => this.scans?.scanners.shed() ?? false,
    }
  }
}
