// The arithmetic of Morris's approximate counter. The caller keeps the counters, which start at 0.
import { mix32 } from './hash.js'

const PER_UINT32 = 2 ** -32

/** A counter C grows by one with probability base^-C, and stands for (base^C - 1) / (base - 1) events. */
export class MorrisCore {
  readonly base: number
  /** The value at which a counter stops. A larger one reads as this. */
  readonly maxCounter: number
  /** The state of the generator. */
  state: number

  private readonly estimates: Float64Array

  /** `base` is above 1. A smaller one counts more finely and less far. */
  constructor(base: number, maxCounter: number, seed = 0) {
    this.base = base
    this.maxCounter = maxCounter
    this.state = mix32(seed)
    this.estimates = new Float64Array(maxCounter + 1)
    for (let counter = 1; counter <= maxCounter; counter++) {
      this.estimates[counter] = this.estimates[counter - 1] * base + 1
    }
  }

  /** The counter after one more event. */
  next(counter: number): number {
    if (counter >= this.maxCounter) return this.maxCounter
    return this.random() * (this.estimates[counter + 1] - this.estimates[counter]) < 1 ? counter + 1 : counter
  }

  /** The unbiased estimate of the events that a counter has seen. */
  estimate(counter: number): number {
    return this.estimates[Math.min(counter, this.maxCounter)]
  }

  /** A counter whose expected estimate is `count`: one of the two around it, drawn at random. */
  encode(count: number): number {
    const { estimates } = this
    if (count >= estimates[this.maxCounter]) return this.maxCounter
    let below = 0
    let above = this.maxCounter
    while (above - below > 1) {
      const middle = (below + above) >>> 1
      if (estimates[middle] <= count) below = middle
      else above = middle
    }
    return this.random() * (estimates[above] - estimates[below]) < count - estimates[below] ? above : below
  }

  private random(): number {
    this.state = (this.state + 0x9e3779b9) | 0
    return (mix32(this.state) >>> 0) * PER_UINT32
  }
}
