// BloomStream (Bhimani, Mi and Sheng) on digests. A cell is two counters and three bits: a counter and a bit in each of
// the twin XOR-masked filters for the current window, and a counter and a bit for history.
import { mix32 } from './hash.js'

const PER_UINT32 = 2 ** -32

/** Estimates how often each digest was recorded, with older windows counting for half as much each. */
export class BloomStreamCore {
  readonly cells: number
  readonly probes: number
  /** Records between two decays. */
  windowLength: number
  /** Records since the last decay. */
  recorded = 0
  /** Which twin is current, 0 or 1. */
  twin = 0
  /** For cell i, the window's count at 2i and history's at 2i + 1, so that both share a cache line. */
  readonly counters: Uint8Array | Uint16Array
  /** Three bit arrays of equal length: the twins, then history. */
  readonly bits: Uint8Array

  private readonly maxCount: number
  private readonly bitArrayBytes: number
  private readonly cellsPerProbe: number
  private readonly probed: Int32Array

  /** `cells` must be at least `probes`. Counters stop at the largest value that `counterBits` can hold. */
  constructor(cells: number, probes: number, windowLength: number, counterBits: 8 | 16 = 16) {
    this.cells = cells
    this.probes = probes
    this.windowLength = windowLength
    this.maxCount = 2 ** counterBits - 1
    this.bitArrayBytes = Math.ceil(cells / 8)
    this.cellsPerProbe = Math.floor(cells / probes)
    this.counters = counterBits === 8 ? new Uint8Array(2 * cells) : new Uint16Array(2 * cells)
    this.bits = new Uint8Array(3 * this.bitArrayBytes)
    this.probed = new Int32Array(probes)
  }

  /** The most cells that fit `bytes`. */
  static cellsIn(bytes: number, counterBits: 8 | 16): number {
    return 8 * Math.floor(bytes / (2 * counterBits + 3))
  }

  get bytes(): number {
    return this.counters.byteLength + this.bits.byteLength
  }

  /** Counts one access, and decays if that ends the window. */
  record(low: number, high: number): void {
    const { counters, bits, probed, probes, maxCount } = this
    let least = maxCount + 1
    let leastCell = 0
    for (let probe = 0; probe < probes; probe++) {
      const cell = this.cell(probe, low, high)
      const count = counters[2 * cell]
      probed[probe] = cell
      if (count < maxCount) counters[2 * cell] = count + 1
      if (count < least) {
        least = count
        leastCell = cell
      }
    }
    // Masking the twin that has the digest would erase it, so the other one is masked and becomes current.
    this.twin ^= this.bit(this.twin, leastCell)
    const start = this.twin * this.bitArrayBytes
    for (let probe = 0; probe < probes; probe++) bits[start + (probed[probe] >>> 3)] ^= 1 << (probed[probe] & 7)
    if (++this.recorded >= this.windowLength) this.decay()
  }

  /** The paper's answer, from history alone. A digest recorded r times in every window tends to 2r. */
  temperature(low: number, high: number): number {
    const cell = this.coldestCell(low, high)
    return this.counters[2 * cell + 1] * this.bit(2, cell)
  }

  /** The first of a digest's cells with the least count in history. */
  coldestCell(low: number, high: number): number {
    let least = this.maxCount + 1
    let leastCell = 0
    for (let probe = 0; probe < this.probes; probe++) {
      const cell = this.cell(probe, low, high)
      const count = this.counters[2 * cell + 1]
      if (count < least) {
        least = count
        leastCell = cell
      }
    }
    return leastCell
  }

  /**
   * History and the current window together, on the scale of `temperature`. History fades as the window fills, so a
   * steady digest reads the same throughout. It reads the counters alone, so a masked bit cannot hide a hot digest.
   */
  recentTemperature(low: number, high: number): number {
    const historyWeight = 1 - Math.min(0.5, this.recorded / (2 * this.windowLength))
    let least = Number.POSITIVE_INFINITY
    for (let probe = 0; probe < this.probes; probe++) {
      const at = 2 * this.cell(probe, low, high)
      const count = this.counters[at] + this.counters[at + 1] * historyWeight
      if (count < least) least = count
    }
    return least
  }

  /** Halves history, adds the window to it and starts a new window. */
  decay(): void {
    const { counters, bits, bitArrayBytes, maxCount } = this
    for (let byte = 0; byte < bitArrayBytes; byte++) {
      const end = Math.min(this.cells, 8 * byte + 8)
      let warm = 0
      for (let cell = 8 * byte; cell < end; cell++) {
        const halved = counters[2 * cell + 1] >>> 1
        warm |= (-halved >>> 31) << (cell & 7)
        counters[2 * cell + 1] = Math.min(maxCount, halved + counters[2 * cell])
        counters[2 * cell] = 0
      }
      const history = 2 * bitArrayBytes + byte
      bits[history] = (bits[history] & warm) | bits[byte] | bits[bitArrayBytes + byte]
    }
    bits.fill(0, 0, 2 * bitArrayBytes)
    this.recorded = 0
    this.twin = 0
  }

  // Each probe has its own share of the cells, because two probes of one digest in one cell would mask each other.
  private cell(probe: number, low: number, high: number): number {
    const random = mix32((low + Math.imul(probe + 1, Math.imul(high, 0x9e3779b1) | 1)) | 0) >>> 0
    return probe * this.cellsPerProbe + ((random * PER_UINT32 * this.cellsPerProbe) | 0)
  }

  private bit(array: number, cell: number): number {
    return (this.bits[array * this.bitArrayBytes + (cell >>> 3)] >>> (cell & 7)) & 1
  }
}
