import { MAX_WALK } from '../../filters/recency-filter.js'
import type { Entries } from './entries.js'

/** Keys fetched ahead of the hand, so that one iterator serves many evictions. */
const KEYS_AHEAD = 128
/** Keys that arrive this far out of order still count as ascending. */
const STRETCH_KEYS = 16
/** A turn passes up to twice the entries, because new ones land ahead of the hand. */
const PASSES_PER_ENTRY = 2

/** The keys that followed `after` at some moment. Fewer than `STRETCH_KEYS` were all that did. */
interface Stretch {
  after: Buffer
  keys: Buffer[]
  /** The value of `walked` at which it is given up, since new keys may be arriving elsewhere by then. */
  expiry: number
}

/**
 * Walks a cache's keys in order, round and round.
 *
 * Ascending keys, such as times, arrive ahead of the hand as fast as it moves, so it would trail them for ever and evict
 * only the young. It therefore notes what follows the newest key, and when it gets there passes those keys alone.
 * Whatever has arrived among them since waits for the next turn, as in CLOCK.
 */
export class Hand {
  walked = 0
  /** The key that was added last. */
  newest: Buffer | undefined

  readonly #entries: Entries
  readonly #ahead: Buffer[] = []
  #turnEnds = false
  #stretch: Stretch | undefined

  constructor(entries: Entries) {
    this.#entries = entries
  }

  /** Readies `MAX_WALK` keys for `next`, or all that there are. */
  async prepare(): Promise<void> {
    // The first batch may be the short end of a turn.
    for (let batch = 0; batch < 2 && this.#ahead.length < MAX_WALK; batch++) {
      const keys = await this.#keysAfter(this.#turnEnds ? undefined : (this.#ahead.at(-1) ?? this.#entries.hand))
      this.#ahead.push(...keys.filter((key) => !this.#ahead.some((queued) => queued.equals(key))))
    }
  }

  /** Passes a key, which may have been deleted since it was fetched. */
  next(): Buffer | undefined {
    const key = this.#ahead.shift()
    if (key) {
      this.#entries.hand = key
      this.walked++
    }
    return key
  }

  async #keysAfter(start: Buffer | undefined): Promise<Buffer[]> {
    if (!this.#stretch || this.walked >= this.#stretch.expiry) this.#stretch = await this.#noteStretch(start)
    const stretch = this.#stretch
    const keys = await this.#entries.keys('all', start, MAX_WALK, KEYS_AHEAD)
    this.#turnEnds = keys.length < MAX_WALK
    if (!stretch) return keys
    const before = keys.filter((key) => key.compare(stretch.after) <= 0)
    if (before.length === keys.length && !this.#turnEnds) return keys
    this.#stretch = undefined
    this.#turnEnds = stretch.keys.length < STRETCH_KEYS
    return [...before, ...stretch.keys]
  }

  async #noteStretch(start: Buffer | undefined): Promise<Stretch | undefined> {
    const after = this.newest
    if (!after || (start && after.compare(start) < 0)) return undefined
    const keys = await this.#entries.keys('all', after, STRETCH_KEYS, STRETCH_KEYS)
    return { after, keys, expiry: this.walked + PASSES_PER_ENTRY * this.#entries.totals.entries }
  }
}
