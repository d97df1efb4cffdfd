import { BloomStreamCore } from '../../filters/bloomstream-core.js'
import { digestOf } from '../../filters/key.js'
import type { Requests } from './requests.js'
import { Dam, Mhf } from './temperature-baselines.js'

/** The paper's decay period. */
export const WINDOW_LENGTH = 4000
export const COUNTER_BITS = 8

const MAX_CHECKS = 8

/** How far one method's temperatures were from DAM's. */
export class Errors {
  readonly #keysByDifference: number[] = []
  #keys = 0
  #warmKeys = 0
  #warmWrong = 0

  add(temperature: number, exact: number): void {
    const difference = Math.abs(temperature - exact)
    this.#keysByDifference[difference] = (this.#keysByDifference[difference] ?? 0) + 1
    this.#keys++
    if (exact > 0) this.#warmKeys++
    if (exact > 0 && difference > 0) this.#warmWrong++
  }

  /** The share of keys that are off by more than `tolerance`. At 0 this is the false identification rate. */
  rate(tolerance = 0): number {
    return this.#keysByDifference.slice(tolerance + 1).reduce((sum, keys) => sum + keys, 0) / this.#keys
  }

  /** The false identification rate among keys whose exact temperature is above 0. */
  get warmRate(): number {
    return this.#warmWrong / this.#warmKeys
  }
}

export interface Comparison {
  bloomStream: Errors
  /** BloomStream with the step of Algorithm 3 that needs the keys: only a warm key's least cell keeps its bit. */
  givenKeys: Errors
  mhf: Errors
  /** MHF with only as many counters as BloomStream has cells. */
  smallMhf: Errors
}

/**
 * Gives BloomStream and MHF the same bytes and probes, and asks both about every key seen so far at the end of up to
 * eight evenly spaced windows. Requests that fill no window make one short window.
 */
export function compareWithDam({ keys, ids }: Requests, bytes: number, probes: number): Comparison {
  const windowLength = Math.min(WINDOW_LENGTH, ids.length)
  const windows = Math.floor(ids.length / windowLength)
  const windowsPerCheck = Math.ceil(windows / MAX_CHECKS)
  const dam = new Dam(windowLength)
  const stream = new BloomStreamCore(BloomStreamCore.cellsIn(bytes, COUNTER_BITS), probes, windowLength, COUNTER_BITS)
  const mhf = new Mhf(bytes, probes, windowLength)
  const smallMhf = new Mhf(stream.cells, probes, windowLength)
  const errors = { bloomStream: new Errors(), givenKeys: new Errors(), mhf: new Errors(), smallMhf: new Errors() }
  const coldestCell = (key: string) => {
    const { low, high } = digestOf(key)
    return stream.coldestCell(low, high)
  }
  const seen = new Set<string>()
  for (let window = 1; window <= windows; window++) {
    for (const id of ids.subarray((window - 1) * windowLength, window * windowLength)) {
      const { low, high } = digestOf(keys[id])
      stream.record(low, high)
      seen.add(keys[id])
      for (const baseline of [dam, mhf, smallMhf]) baseline.record(keys[id])
    }
    if ((windows - window) % windowsPerCheck !== 0) continue
    const keptCells = new Set(Array.from(dam.warmKeys(), coldestCell))
    for (const key of seen) {
      const exact = dam.temperature(key)
      const { low, high } = digestOf(key)
      const temperature = stream.temperature(low, high)
      errors.bloomStream.add(temperature, exact)
      errors.givenKeys.add(keptCells.has(coldestCell(key)) ? temperature : 0, exact)
      errors.mhf.add(mhf.temperature(key), exact)
      errors.smallMhf.add(smallMhf.temperature(key), exact)
    }
  }
  return errors
}
