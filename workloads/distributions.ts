// YCSB's request distributions, with its constants. Each picks item numbers from 0 to `count - 1`.
import { Fnv64 } from './fnv.js'
import type { Random } from './random.js'

export interface Distribution {
  next(): number
}

/** YCSB's skew: the item of rank r is asked for in proportion to 1 / r^0.99. */
const ZIPFIAN_CONSTANT = 0.99

export class Uniform implements Distribution {
  constructor(
    private readonly random: Random,
    private readonly count: number,
  ) {}

  next(): number {
    return this.random.below(this.count)
  }
}

const ZETA_EXACT_TERMS = 1000

/** The sum of 1 / r^theta for r from 1 to `count`. Euler-Maclaurin gives the tail, so a large count costs nothing. */
export function zeta(count: number, theta: number): number {
  const head = Math.min(count, ZETA_EXACT_TERMS)
  let sum = 0
  for (let rank = 1; rank <= head; rank++) sum += rank ** -theta
  const partial = (n: number) => n ** (1 - theta) / (1 - theta) + n ** -theta / 2 - (theta * n ** (-theta - 1)) / 12
  return sum + (partial(count) - partial(head))
}

/** Item 0 is the most popular, then item 1, and so on, by the method of Gray et al. (SIGMOD 1994). */
export class Zipfian implements Distribution {
  readonly #random: Random
  readonly #theta: number
  readonly #zetaOfTwo: number
  #count: number
  #zeta: number
  #eta = 0

  /** `theta` is at least 0 and below 1. */
  constructor(random: Random, count: number, theta = ZIPFIAN_CONSTANT) {
    this.#random = random
    this.#theta = theta
    this.#zetaOfTwo = zeta(2, theta)
    this.#count = count
    this.#zeta = zeta(count, theta)
    this.#fit()
  }

  /** Adds less popular items until there are `count`. */
  grow(count: number): void {
    if (count <= this.#count) return
    while (this.#count < count) this.#zeta += (++this.#count) ** -this.#theta
    this.#fit()
  }

  next(): number {
    const u = this.#random.float()
    const mass = u * this.#zeta
    if (mass < 1) return 0
    if (mass < this.#zetaOfTwo) return 1
    const share = (this.#eta * (u - 1) + 1) ** (1 / (1 - this.#theta))
    return Math.min(Math.floor(this.#count * share), this.#count - 1)
  }

  #fit(): void {
    this.#eta = (1 - (2 / this.#count) ** (1 - this.#theta)) / (1 - this.#zetaOfTwo / this.#zeta)
  }
}

const SCRAMBLED_RANKS = 1e10

/**
 * What YCSB's `requestdistribution=zipfian` means: a rank is drawn from ten billion and hashed onto the items. The
 * popular items are scattered, the hottest gets 3.8% of requests whatever the count, and the long tail lands evenly.
 */
export class ScrambledZipfian implements Distribution {
  readonly #ranks: Zipfian
  readonly #count: number
  readonly #hash = new Fnv64()

  constructor(random: Random, count: number, theta = ZIPFIAN_CONSTANT) {
    this.#ranks = new Zipfian(random, SCRAMBLED_RANKS, theta)
    this.#count = count
  }

  next(): number {
    return this.#hash.of(this.#ranks.next()).modulo(this.#count)
  }
}

/**
 * Zipfian by age: the newest item is the most popular. `count` says how many there are now, and never falls. The curve
 * is fitted anew as they grow. YCSB keeps part of its first fit, and so comes to skip some of the newest items.
 */
export class Latest implements Distribution {
  readonly #ages: Zipfian
  readonly #count: () => number

  constructor(random: Random, count: () => number, theta = ZIPFIAN_CONSTANT) {
    this.#ages = new Zipfian(random, count(), theta)
    this.#count = count
  }

  next(): number {
    const count = this.#count()
    this.#ages.grow(count)
    return count - 1 - this.#ages.next()
  }
}

/** The first `hotItemShare` of the items get `hotRequestShare` of the requests; each part is uniform. */
export class Hotspot implements Distribution {
  readonly #hot: number

  constructor(
    private readonly random: Random,
    private readonly count: number,
    hotItemShare = 0.2,
    private readonly hotRequestShare = 0.8,
  ) {
    this.#hot = Math.floor(count * hotItemShare)
  }

  next(): number {
    const hot = this.#hot
    if (hot === 0 || hot === this.count) return this.random.below(this.count)
    if (this.random.float() < this.hotRequestShare) return this.random.below(hot)
    return hot + this.random.below(this.count - hot)
  }
}

/** Every item in turn, round and round. */
export class Sequential implements Distribution {
  #next = 0

  constructor(private readonly count: number) {}

  next(): number {
    const item = this.#next
    this.#next = item + 1 === this.count ? 0 : item + 1
    return item
  }
}

/**
 * Exponential by age: `percentile` percent of draws fall among the newest `fraction` of the initial items, and a draw
 * older than the oldest item is made again. `count` says how many items there are now.
 */
export class Exponential implements Distribution {
  readonly #meanAge: number

  constructor(
    private readonly random: Random,
    private readonly count: () => number,
    percentile = 95,
    fraction = 0.8571428571,
  ) {
    this.#meanAge = (count() * fraction) / -Math.log1p(-percentile / 100)
  }

  next(): number {
    const count = this.count()
    // Inverting the truncated distribution equals drawing again, and cannot loop for ever.
    const age = -this.#meanAge * Math.log1p(this.random.float() * Math.expm1(-count / this.#meanAge))
    return Math.max(count - 1 - Math.floor(age), 0)
  }
}
