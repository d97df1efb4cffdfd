// Replays one sequence of requests through every policy.
import { Bfd } from '../../filters/bfd.js'
import { Tbf } from '../../filters/tbf.js'
import { Random } from '../../workloads/random.js'
import { type CachePolicy, ClockPolicy, ExactBits, FilterPolicy, LruPolicy, RandomPolicy } from './cache-policies.js'
import type { Requests } from './requests.js'

const CACHE_SHARE = 0.1

export type Policy = 'TBF' | 'BFD' | 'CLOCK' | 'CLOCK in key order' | 'LRU' | 'RANDOM'

/** Each policy's hits over some of the requests, in percent. */
export interface HitRates extends Record<Policy, number> {
  /** By TBF, for each eviction. */
  keysWalked: number | null
}

export interface Measured {
  name: string
  capacity: number
  /** From the first eviction until TBF's hand has passed as many keys as the cache holds. */
  firstTurn: HitRates
  afterWarmUp: HitRates
}

/** The requests from `start` up to `end`, and what TBF's hand did during them. */
class Period {
  start = 0
  end = 0
  #evictions = 0
  #keysWalked = 0

  add(request: number, keysWalked: number): void {
    if (this.end === 0) this.start = request
    this.end = request + 1
    this.#evictions += Math.sign(keysWalked)
    this.#keysWalked += keysWalked
  }

  get keysPerEviction(): number | null {
    return this.#evictions > 0 ? this.#keysWalked / this.#evictions : null
  }
}

/** Each cache starts empty and holds a tenth of the keys. `warmUp` is a number of requests. */
export function measureHitRates({ name, keys, ids }: Requests, warmUp: number, seed: number): Measured {
  const capacity = Math.ceil(CACHE_SHARE * keys.length)
  const replay = (policy: CachePolicy) => new Uint8Array(ids.length).map((_, at) => Number(policy.request(ids[at])))
  const [firstTurn, afterWarmUp] = [new Period(), new Period()]
  const tbf = new FilterPolicy(capacity, keys, new Tbf({ objects: capacity }))
  const tbfHits = new Uint8Array(ids.length).map((_, at) => {
    const walkedBefore = tbf.keysWalked
    const hit = tbf.request(ids[at])
    if (tbf.keysWalked > 0 && walkedBefore < capacity) firstTurn.add(at, tbf.keysWalked - walkedBefore)
    if (at >= warmUp) afterWarmUp.add(at, tbf.keysWalked - walkedBefore)
    return Number(hit)
  })
  const hits: Record<Policy, Uint8Array> = {
    TBF: tbfHits,
    BFD: replay(new FilterPolicy(capacity, keys, new Bfd({ objects: capacity }))),
    CLOCK: replay(new ClockPolicy(capacity, keys.length)),
    'CLOCK in key order': replay(new FilterPolicy(capacity, keys, new ExactBits())),
    LRU: replay(new LruPolicy(capacity)),
    RANDOM: replay(new RandomPolicy(capacity, keys.length, new Random(seed))),
  }
  const during = ({ start, end, keysPerEviction }: Period): HitRates => {
    const percent = (all: Uint8Array) =>
      (100 * all.subarray(start, end).reduce((sum, hit) => sum + hit, 0)) / (end - start)
    const percents = Object.fromEntries(Object.entries(hits).map(([policy, all]) => [policy, percent(all)]))
    return { ...(percents as Record<Policy, number>), keysWalked: keysPerEviction }
  }
  return { name, capacity, firstTurn: during(firstTurn), afterWarmUp: during(afterWarmUp) }
}
