// YCSB's distributions over more objects than a simulation can hold. Hit rates depend on that number, so merely having
// fewer will not do. Instead one simulated object takes the requests of a run of neighbours in popularity. Every object
// that could be evicted is then asked for that many times as often, and only the time scale changes.
import { type Distribution, Latest, Uniform, Zipfian } from '../../workloads/distributions.js'
import { Fnv64 } from '../../workloads/fnv.js'
import { Random } from '../../workloads/random.js'

/** YCSB's `zipfian` draws a rank from this many, whatever the number of objects, and hashes it onto them. */
const YCSB_RANKS = 1e10

/** Distributions over `objects` that give a cache the hit rate that the same share of `realObjects` would have. */
export function scaleModels(objects: number, realObjects: number, seed: number): Record<string, Distribution> {
  const merged = (item: number) => Math.floor((item * objects) / realObjects)
  const ranks = new Zipfian(new Random(seed, 1), YCSB_RANKS)
  const latest = new Latest(new Random(seed, 2), () => realObjects)
  const hash = new Fnv64()
  return {
    Zipfian: { next: () => hash.of(merged(ranks.next())).modulo(objects) },
    latest: { next: () => merged(latest.next()) },
    uniform: new Uniform(new Random(seed, 3), objects),
  }
}
