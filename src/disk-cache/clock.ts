import { MAX_OBJECTS } from '../../filters/recency-filter.js'
import { Tbf } from '../../filters/tbf.js'
import type { Entries } from './entries.js'
import { Hand } from './hand.js'
import type { Bounds } from './options.js'

/** TBF's clock over a cache's entries: the marks are in memory, and the hand walks the store's keys. */
export class Clock {
  readonly #entries: Entries
  readonly #hand: Hand
  readonly #bounds: Bounds
  readonly #maxBytes: number
  readonly #reserve: (bytes: number) => void
  #marks = new Tbf({ objects: 1 })
  #objects = 0

  /** `reserve` is told the size of the marks, `maxBytes` at most, before they are allocated. */
  constructor(entries: Entries, bounds: Bounds, maxBytes: number, reserve: (bytes: number) => void) {
    this.#entries = entries
    this.#hand = new Hand(entries)
    this.#bounds = bounds
    this.#maxBytes = Math.min(maxBytes, MAX_OBJECTS)
    this.#reserve = reserve
  }

  get bytes(): number {
    return this.#marks.bytes
  }

  get keysWalked(): number {
    return this.#hand.walked
  }

  /** Notes a key that was not cached before. It starts unmarked. */
  add(key: Buffer): void {
    this.#hand.newest = key
  }

  mark(key: Buffer): void {
    this.#marks.mark(key)
  }

  /**
   * Sizes the marks for the entries that the cache will hold when full. Under `maxSize` that is an estimate from the
   * mean entry. A new size forgets every mark, so it waits until the estimate is off by a factor of two.
   */
  fit(): void {
    const { entries, bytes } = this.#entries.totals
    if (entries === 0) return
    const whenFull = Math.ceil((this.#bounds.maxSize * entries) / Math.max(1, bytes))
    const objects = Math.min(this.#bounds.max, whenFull, this.#maxBytes)
    if (objects < 2 * this.#objects && 2 * objects > this.#objects) return
    this.#reserve(objects + (objects % 2))
    this.#marks = new Tbf({ objects })
    this.#objects = objects
  }

  /** Moves the hand and returns the key to evict, which may have been deleted since it was fetched. */
  async victim(): Promise<Buffer | undefined> {
    await this.#hand.prepare()
    return this.#marks.victim(() => this.#hand.next())
  }
}
