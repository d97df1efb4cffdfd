import type { Compactor } from '../compaction/compactor.js'
import { FRESH_RUNS_TO_COMPACT } from '../compaction/picker.js'
import { publish, type StallReason } from '../events.js'
import { Pacer } from '../io/pacer.js'
import { CHUNK_BYTES } from '../memory/chunk.js'
import { MemtableLease } from '../memory/memtable-lease.js'
import { ENTRY_OVERHEAD_BYTES, Memtable } from '../memtable/memtable.js'
import { memtableLimit } from '../settings.js'
import type { Store } from '../store.js'
import { Batch, ENTRIES_AT } from '../wal/batch.js'
import type { Flusher } from './flusher.js'
import type { Logs } from './logs.js'

/** From this many runs in level 0 writes are slowed, more with each further run; at the second number they wait. */
const FRESH_RUNS_TO_SLOW = 2 * FRESH_RUNS_TO_COMPACT
const FRESH_RUNS_TO_STOP = 3 * FRESH_RUNS_TO_COMPACT
const SLOWDOWN_MS_PER_BYTE = 2 / 2 ** 20
const LONG_WRITE_BYTES = 4096

/** Called just before a write is applied. Returns the batch to apply instead, which is no larger and may be empty. */
type Revise = () => Batch

/** A write that waits its turn. Its bytes are the caller's batch in flight. */
interface Waiting {
  entries: Uint8Array
  count: number
  isSynced: boolean
  revise: Revise | undefined
  resolve(wait: Promise<void> | undefined): void
  reject(error: unknown): void
  next: Waiting | undefined
}

interface Stall {
  /** None for a mere turn of the event loop. */
  reason: StallReason | undefined
  over: Promise<unknown>
}

const reloaded = new Batch()

/** Applies writes in the order that they were made: at once if there is room, and otherwise when there is. */
export class Writer {
  /** Sees each batch that has been applied. */
  onApply: ((batch: Batch) => void) | undefined
  private readonly store: Store
  private readonly logs: Logs
  private readonly flusher: Flusher
  private readonly compactor: Compactor
  private readonly pacer: Pacer
  private first: Waiting | undefined
  private last: Waiting | undefined
  private lastOutcome: Promise<void> | undefined
  private debtMs = 0
  private slowdown: Promise<void> | undefined

  constructor(store: Store, logs: Logs, flusher: Flusher, compactor: Compactor) {
    this.store = store
    this.logs = logs
    this.flusher = flusher
    this.compactor = compactor
    this.pacer = Pacer.of(store.settings.fs.clock)
  }

  /** Returns what to wait for, if anything. The batch may be reused at once. */
  write(batch: Batch, isSynced: boolean, revise?: Revise): Promise<void> | undefined {
    this.store.health.checkWritable()
    const stall = this.first === undefined ? this.makeRoom(batch.end, batch.count) : undefined
    if (this.first === undefined && stall === undefined)
      return this.apply(revise?.() ?? batch, isSynced) ?? this.pacer.step()
    this.lastOutcome = new Promise((resolve, reject) => {
      const waiting: Waiting = {
        entries: batch.save(),
        count: batch.count,
        isSynced,
        revise,
        resolve,
        reject,
        next: undefined,
      }
      if (this.last === undefined) this.first = waiting
      else this.last.next = waiting
      this.last = waiting
      if (stall !== undefined) void this.drain(stall)
    })
    return this.lastOutcome
  }

  /** Resolves when the writes that are waiting now have been applied or refused. */
  async idle(): Promise<void> {
    await Promise.allSettled([this.lastOutcome])
  }

  private async drain(firstStall: Stall): Promise<void> {
    let stall: Stall | undefined = firstStall
    while (this.first !== undefined) {
      const waiting: Waiting = this.first
      try {
        while (stall !== undefined) {
          await this.sitOut(stall)
          stall = this.makeRoom(waiting.entries.length, waiting.count)
        }
        this.store.health.checkWritable()
        const batch = waiting.revise?.() ?? reloaded.load(waiting.entries, waiting.count)
        waiting.resolve(this.apply(batch, waiting.isSynced))
        reloaded.clear()
      } catch (error) {
        // Those behind it are refused too, or they would be applied with a hole before them.
        for (let each: Waiting | undefined = waiting; each !== undefined; each = each.next) each.reject(error)
        this.first = this.last = undefined
        return
      }
      this.first = waiting.next
      if (this.first === undefined) this.last = undefined
      else {
        const turn = this.slowdown ?? this.pacer.step()
        stall =
          turn === undefined
            ? this.makeRoom(this.first.entries.length, this.first.count)
            : { reason: undefined, over: turn }
      }
    }
  }

  private async sitOut({ reason, over }: Stall): Promise<void> {
    const { settings, compactionStats } = this.store
    const startMs = settings.fs.clock.now()
    await over
    if (reason === undefined) return
    const durationMs = settings.fs.clock.now() - startMs
    compactionStats.stallMs += durationMs
    publish('stall', settings.directory, { reason, durationMs })
  }

  /** Seals a full memtable if it can. Returns what stands in the way of the write, if anything does. */
  private makeRoom(batchBytes: number, count: number): Stall | undefined {
    const { tree, settings, health } = this.store
    const { pool } = settings
    const bytes = batchBytes + count * ENTRY_OVERHEAD_BYTES
    if (health.refusal !== undefined) return undefined
    if (
      tree.active !== undefined &&
      (tree.active.bytes + bytes > memtableLimit(settings) || tree.active.lease.hasLoans)
    ) {
      if (tree.sealed !== undefined) return this.waitForFlush()
      this.flusher.start()
    }
    if (tree.active === undefined && this.logs.isSealedInDoubt) return this.waitForFlush()
    if (tree.active === undefined && tree.version.fresh.length >= FRESH_RUNS_TO_STOP) {
      return { reason: 'compaction', over: this.compactor.step() }
    }
    const lacking = bytes - (tree.active?.freeBytes ?? 0)
    if (lacking <= 0 || pool.memtableBytes + Math.max(lacking, CHUNK_BYTES) <= pool.memtableAllowance) return undefined
    if (tree.sealed !== undefined) return this.waitForFlush()
    const over = pool.relieveMemtables()
    return over === undefined ? undefined : { reason: 'budget', over }
  }

  private waitForFlush(): Stall {
    return { reason: 'flush', over: Promise.resolve(this.flusher.flushSealed()) }
  }

  private apply(batch: Batch, isSynced: boolean): Promise<void> | undefined {
    const { tree, settings, account, health } = this.store
    if (batch.count === 0) return this.logs.publish(tree.lastSequence, isSynced)
    this.logs.append(batch, tree.lastSequence + 1)
    account.hasWritten = true
    try {
      tree.active ??= new Memtable(new MemtableLease(settings.pool, account), memtableLimit(settings))
      tree.active.apply(batch.region, ENTRIES_AT, batch.end, tree.lastSequence)
    } catch (error) {
      health.fail(error) // Out of memory with half a batch applied. It stays unseen, and the log has it whole.
      throw error
    }
    tree.lastSequence += batch.count
    this.onApply?.(batch)
    if (batch.end > LONG_WRITE_BYTES) this.pacer.noteLongStep()
    const visible = this.logs.publish(tree.lastSequence, isSynced)
    // A failed flush leaves the write as safe as any other, in the log.
    if (tree.active.lease.hasLoans)
      return Promise.all([visible, this.flusher.flushAll().catch(() => {})]).then(() => {})
    return visible ?? (tree.version.fresh.length >= FRESH_RUNS_TO_SLOW ? this.slowDown(batch.end) : undefined)
  }

  private slowDown(bytes: number): Promise<void> | undefined {
    const excess = this.store.tree.version.fresh.length - FRESH_RUNS_TO_SLOW + 1
    this.debtMs += bytes * SLOWDOWN_MS_PER_BYTE * Math.min(excess, FRESH_RUNS_TO_COMPACT) ** 2
    if (this.debtMs >= 1 && this.slowdown === undefined) {
      this.slowdown = this.sitOut({ reason: 'compaction', over: this.store.settings.fs.clock.sleep(this.debtMs) }).then(
        () => {
          this.slowdown = undefined
        },
      )
      this.debtMs = 0
    }
    return this.slowdown
  }
}
