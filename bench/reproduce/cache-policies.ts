// The replacement policies of the TBF paper, as simulations over the ids of `Requests`.
import { LRUCache } from 'lru-cache'
import type { FilterKey } from '../../filters/key.js'
import { RecencyFilter } from '../../filters/recency-filter.js'
import type { Random } from '../../workloads/random.js'

export interface CachePolicy {
  /** Returns whether it was a hit. After a miss the object is in the cache. */
  request(id: number): boolean
}

type Marks = Pick<RecencyFilter, 'mark' | 'pass' | 'victim'>

export class LruPolicy implements CachePolicy {
  readonly #cache: LRUCache<number, true>

  constructor(capacity: number) {
    this.#cache = new LRUCache({ max: capacity })
  }

  request(id: number): boolean {
    if (this.#cache.get(id)) return true
    this.#cache.set(id, true)
    return false
  }
}

export class RandomPolicy implements CachePolicy {
  readonly #slots: number[] = []
  readonly #resident: Uint8Array

  constructor(
    private readonly capacity: number,
    objects: number,
    private readonly random: Random,
  ) {
    this.#resident = new Uint8Array(objects)
  }

  request(id: number): boolean {
    if (this.#resident[id]) return true
    const full = this.#slots.length === this.capacity
    const slot = full ? this.random.below(this.capacity) : this.#slots.length
    if (full) this.#resident[this.#slots[slot]] = 0
    this.#slots[slot] = id
    this.#resident[id] = 1
    return false
  }
}

const ABSENT = 0
const UNMARKED = 1
const MARKED = 2

/** CLOCK, with new objects unmarked and behind the hand. */
export class ClockPolicy implements CachePolicy {
  readonly #ring: number[] = []
  readonly #states: Uint8Array
  #hand = 0

  constructor(
    private readonly capacity: number,
    objects: number,
  ) {
    this.#states = new Uint8Array(objects)
  }

  request(id: number): boolean {
    const states = this.#states
    const hit = states[id] !== ABSENT
    states[id] = hit ? MARKED : UNMARKED
    if (hit) return true
    if (this.#ring.length === this.capacity) {
      for (; states[this.#ring[this.#hand]] === MARKED; this.#step()) states[this.#ring[this.#hand]] = UNMARKED
      states[this.#ring[this.#hand]] = ABSENT
    }
    this.#ring[this.#hand] = id
    this.#step()
    return false
  }

  #step(): void {
    this.#hand = (this.#hand + 1) % this.capacity
  }
}

/** CLOCK's own bits in place of a filter, to tell what the filters do from what the order of the hand does. */
export class ExactBits implements Marks {
  readonly #marked = new Set<FilterKey>()
  readonly victim = RecencyFilter.prototype.victim

  mark(key: FilterKey): void {
    this.#marked.add(key)
  }

  pass(key: FilterKey): number {
    return Number(this.#marked.delete(key))
  }
}

/** TBF or BFD, with a hand that walks the resident keys in their sorted order, as it does in a store. */
export class FilterPolicy implements CachePolicy {
  keysWalked = 0

  readonly #resident: Uint8Array
  readonly #walked: number[] = []
  #size = 0
  #hand = -1

  constructor(
    private readonly capacity: number,
    private readonly keys: readonly string[],
    private readonly filter: Marks,
  ) {
    this.#resident = new Uint8Array(keys.length)
  }

  request(id: number): boolean {
    if (this.#resident[id]) {
      this.filter.mark(this.keys[id])
      return true
    }
    if (this.#size === this.capacity) this.#evict()
    else this.#size++
    this.#resident[id] = 1
    return false
  }

  #evict(): void {
    this.#walked.length = 0
    const victim = this.filter.victim(this.#nextKey)
    this.#resident[this.#walked.find((id) => this.keys[id] === victim) as number] = 0
    this.keysWalked += this.#walked.length
  }

  readonly #nextKey = (): string => {
    this.#hand = this.#resident.indexOf(1, this.#hand + 1)
    if (this.#hand < 0) this.#hand = this.#resident.indexOf(1)
    this.#walked.push(this.#hand)
    return this.keys[this.#hand]
  }
}
