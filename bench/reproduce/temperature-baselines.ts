// What the BloomStream paper compares itself with. Both are read at the end of a window, before they are halved.
import { mix32 } from '../../filters/hash.js'
import { digestOf } from '../../filters/key.js'

export interface Thermometer {
  record(key: string): void
  temperature(key: string): number
}

/** The direct address method: an exact count for every key. It defines the right answer. */
export class Dam implements Thermometer {
  readonly #counts = new Map<string, number>()
  #recorded = 0

  constructor(private readonly windowLength: number) {}

  record(key: string): void {
    if (this.#recorded++ % this.windowLength === 0) this.#halve()
    this.#counts.set(key, this.temperature(key) + 1)
  }

  temperature(key: string): number {
    return this.#counts.get(key) ?? 0
  }

  /** The keys whose temperature is above 0. */
  warmKeys(): Iterable<string> {
    return this.#counts.keys()
  }

  #halve(): void {
    for (const [key, count] of this.#counts) {
      if (count > 1) this.#counts.set(key, count >>> 1)
      else this.#counts.delete(key)
    }
  }
}

/** Multiple hash functions (Hsieh, Kuo and Chang): a counting Bloom filter of 8-bit counters that saturate. */
export class Mhf implements Thermometer {
  readonly #counters: Uint8ClampedArray
  readonly #probed: Uint32Array
  #recorded = 0

  constructor(
    bytes: number,
    probes: number,
    private readonly windowLength: number,
  ) {
    this.#counters = new Uint8ClampedArray(bytes)
    this.#probed = new Uint32Array(probes)
  }

  record(key: string): void {
    const counters = this.#counters
    if (this.#recorded++ % this.windowLength === 0) for (let at = 0; at < counters.length; at++) counters[at] >>>= 1
    for (const at of this.#probe(key)) counters[at]++
  }

  temperature(key: string): number {
    let least = Number.POSITIVE_INFINITY
    for (const at of this.#probe(key)) least = Math.min(least, this.#counters[at])
    return least
  }

  // Each probe has its own share of the counters, as in BloomStream.
  #probe(key: string): Uint32Array {
    const { low, high } = digestOf(key)
    const share = Math.floor(this.#counters.length / this.#probed.length)
    for (let probe = 0; probe < this.#probed.length; probe++) {
      this.#probed[probe] = (probe + (mix32((low + Math.imul(probe, high | 1)) | 0) >>> 0) / 2 ** 32) * share
    }
    return this.#probed
  }
}
