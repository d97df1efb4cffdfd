import { CodedError } from '../../filters/errors.js'
import type { Clock } from './clock.js'
import type { Entries, Entry, Totals } from './entries.js'
import type { Bounds } from './options.js'
import { idOf, Turns } from './turns.js'

/** Dirty entries that a flush writes back at once. */
const FLUSH_WIDTH = 16

/** Writes a value to the backing store, or deletes the key if there is none. */
export type WriteBacking = (key: Buffer, value: Buffer | undefined) => Promise<void>

/**
 * Moves entries between the cache and its backing store, in an order that keeps the bounds and every dirty entry
 * wherever a crash falls. A turn at the backing store may wait for the turn to change entries, never the reverse, so
 * a slow backing store holds up only the calls that need it.
 */
export class Tiers {
  evictions = 0

  readonly #changes = new Turns()
  readonly #backingTurns = new Turns()

  constructor(
    private readonly entries: Entries,
    private readonly clock: Clock,
    private readonly bounds: Bounds,
    private readonly writeBacking: WriteBacking | undefined,
  ) {}

  /** Stores a new value. A clean one, or one too large to cache, goes to the backing store first. */
  async set(key: Buffer, entry: Entry): Promise<void> {
    const writesThrough = this.writeBacking !== undefined && !entry.dirty
    const wasCached = (writesThrough || !this.#fits(key, entry)) && (await this.writeAround(key, entry.value))
    await this.admit(key, entry)
    if (wasCached) this.clock.mark(key)
  }

  /** Evicts until the entry has room, and stores it. One that is larger than the whole cache is left out. */
  async admit(key: Buffer, entry: Entry): Promise<void> {
    if (!this.#fits(key, entry)) return
    await this.#evictUntil(async () => {
      const before = await this.entries.find(key)
      if (!this.#isWithinBounds(this.entries.totalsAfter(key, before, entry))) return false
      await this.entries.change(key, before, entry)
      this.clock.fit()
      if (before) this.clock.mark(key)
      else this.clock.add(key)
      return true
    })
  }

  /** Evicts until the cache is within its bounds, which may be lower than when it was last open. */
  shrink(): Promise<void> {
    return this.#evictUntil(async () => this.#isWithinBounds(this.entries.totals))
  }

  /** Writes or deletes in the backing store, and removes the cached entry. Returns whether there was one. */
  writeAround(key: Buffer, value: Buffer | undefined): Promise<boolean> {
    return this.#backingTurns.run(idOf(key), async () => {
      // A clean copy goes first, or a crash would leave it stale. A dirty one goes last, or a crash would lose it.
      const cached = await this.#changeEntry(key, (entry) => (entry.dirty ? entry : undefined))
      await this.writeBacking?.(key, value)
      if (cached?.dirty) await this.#changeEntry(key, () => undefined)
      return cached !== undefined
    })
  }

  /** Writes back every entry that is dirty now. */
  async flush(): Promise<void> {
    for (let last: Buffer | undefined; ; ) {
      const keys = await this.entries.keys('dirty', last, 1, FLUSH_WIDTH)
      if (keys.length === 0) return
      const results = await Promise.allSettled(keys.map((key) => this.#writeBack(key, 'keep')))
      for (const result of results) if (result.status === 'rejected') throw result.reason
      last = keys.at(-1)
    }
  }

  #fits(key: Buffer, entry: Entry): boolean {
    return key.length + entry.value.length <= this.bounds.maxSize
  }

  #isWithinBounds({ entries, bytes }: Totals): boolean {
    return entries <= this.bounds.max && bytes <= this.bounds.maxSize
  }

  async #evictUntil(done: () => Promise<boolean>): Promise<void> {
    for (;;) {
      const dirtyVictim = await this.#changes.run('', async () => {
        while (!(await done())) {
          const key = await this.clock.victim()
          if (!key) throw new CodedError('LEVEL_CORRUPTION', 'The cache counts entries that it lacks; clear it')
          const victim = await this.entries.find(key)
          if (victim?.dirty) return key
          if (!victim) continue
          await this.entries.change(key, victim, undefined)
          this.evictions++
        }
        return undefined
      })
      if (!dirtyVictim) return
      await this.#writeBack(dirtyVictim, 'evict')
    }
  }

  #writeBack(key: Buffer, then: 'keep' | 'evict'): Promise<void> {
    return this.#backingTurns.run(idOf(key), async () => {
      const written = await this.#changeEntry(key, (entry) => entry)
      if (!written?.dirty) return
      await (this.writeBacking as WriteBacking)(key, written.value)
      await this.#changeEntry(key, (entry) => {
        // Set again meanwhile: the new value is still dirty.
        if (!entry.value.equals(written.value)) return entry
        if (then === 'keep') return { value: entry.value, dirty: false }
        this.evictions++
        return undefined
      })
    })
  }

  /** If the key has an entry, replaces it with what `replace` returns. Returns the entry as it was. */
  #changeEntry(key: Buffer, replace: (entry: Entry) => Entry | undefined): Promise<Entry | undefined> {
    return this.#changes.run('', async () => {
      const before = await this.entries.find(key)
      const after = before && replace(before)
      if (after !== before) await this.entries.change(key, before, after)
      return before
    })
  }
}
