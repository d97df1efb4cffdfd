import {
  type Distribution,
  Exponential,
  Hotspot,
  Latest,
  ScrambledZipfian,
  Sequential,
  Uniform,
  Zipfian,
} from '../distributions.js'
import { type Keys, YcsbKeys } from '../keys.js'
import { Random } from '../random.js'
import { Values } from '../values.js'
import type { Workload } from './workload.js'

export const KINDS = ['read', 'absentRead', 'update', 'insert', 'scan', 'readModifyWrite'] as const
export type Kind = (typeof KINDS)[number]

// Each choice has a stream of its own, so that the kinds can be counted ahead without making the rest.
const STREAMS = { kinds: 1, records: 2, scanLengths: 3, values: 4 }
const RECORD_LENGTH_SAMPLES = 1024

/** The same workload always gives the same operations, whatever the store and however many are in flight. */
export class Operations {
  /** The record of the latest operation. */
  record = 0
  /** The length of the latest scan. */
  scanLength = 0
  /** How many records exist once every operation so far is done. */
  recordCount: number

  readonly #kinds: KindChooser
  readonly #records: Distribution
  readonly #scanLengths: Distribution

  /** `recordCount` is for a store that earlier workloads have grown. */
  constructor(workload: Workload, recordCount = workload.recordCount) {
    this.recordCount = recordCount
    this.#kinds = new KindChooser(workload)
    this.#records = recordChooser(workload, () => this.recordCount)
    const random = new Random(workload.seed, STREAMS.scanLengths)
    this.#scanLengths = lengths(random, workload.scanLengthDistribution, workload.minScanLength, workload.maxScanLength)
  }

  /** Moves on. The operation's details are in the fields, so that nothing is allocated. */
  next(): Kind {
    const kind = this.#kinds.next()
    if (kind === 'insert') {
      this.record = this.recordCount++
      return kind
    }
    do this.record = this.#records.next()
    while (this.record >= this.recordCount)
    if (kind === 'scan') this.scanLength = this.#scanLengths.next()
    return kind
  }
}

/** Exactly how many records the workload will add. */
export function countInserts(workload: Workload): number {
  if (workload.mix.insert === 0) return 0
  const kinds = new KindChooser(workload)
  let inserts = 0
  for (let i = 0; i < workload.operationCount; i++) if (kinds.next() === 'insert') inserts++
  return inserts
}

export function keysOf(workload: Workload): Keys {
  return new YcsbKeys(workload.insertOrder === 'hashed', workload.zeroPadding)
}

/** A record is one value, as long as all its fields together. */
export function valuesOf(workload: Workload): Values {
  const { fieldCount, fieldLength, minFieldLength, fieldLengthDistribution } = workload
  const random = new Random(workload.seed, STREAMS.values)
  if (fieldLengthDistribution === 'constant') return Values.noise(random, [fieldCount * fieldLength])
  const fields = lengths(random, fieldLengthDistribution, minFieldLength, fieldLength)
  const recordLengths = Array.from({ length: RECORD_LENGTH_SAMPLES }, () => {
    let sum = 0
    for (let field = 0; field < fieldCount; field++) sum += fields.next()
    return sum
  })
  return Values.noise(random, recordLengths)
}

/** The share of all operations that each kind makes up, for the kinds that occur. */
export function sharesOf({ mix, absentShare }: Workload): [Kind, number][] {
  const weights = { ...mix, read: mix.read * (1 - absentShare), absentRead: mix.read * absentShare }
  const total = KINDS.reduce((sum, kind) => sum + weights[kind], 0)
  return KINDS.filter((kind) => weights[kind] > 0).map((kind) => [kind, weights[kind] / total])
}

class KindChooser {
  readonly #random: Random
  readonly #kinds: Kind[]
  readonly #shares: number[]

  constructor(workload: Workload) {
    const shares = sharesOf(workload)
    this.#random = new Random(workload.seed, STREAMS.kinds)
    this.#kinds = shares.map(([kind]) => kind)
    this.#shares = shares.map(([, share]) => share)
  }

  next(): Kind {
    let rest = this.#random.float()
    let index = 0
    while (index < this.#kinds.length - 1 && rest >= this.#shares[index]) rest -= this.#shares[index++]
    return this.#kinds[index]
  }
}

function recordChooser(workload: Workload, count: () => number): Distribution {
  const random = new Random(workload.seed, STREAMS.records)
  switch (workload.requestDistribution) {
    case 'uniform':
      return new Uniform(random, count())
    case 'sequential':
      return new Sequential(count())
    case 'hotspot':
      return new Hotspot(random, count(), workload.hotItemShare, workload.hotRequestShare)
    case 'latest':
      return new Latest(random, count)
    case 'exponential':
      return new Exponential(random, count, workload.exponentialPercentile, workload.exponentialFraction)
    case 'zipfian': {
      // Like YCSB, leave room for twice the expected inserts, so that they do not change which records are popular.
      // It too takes the weight for a share, and its range includes the upper end.
      const room = Math.floor(workload.operationCount * Math.min(workload.mix.insert, 1) * 2)
      return new ScrambledZipfian(random, count() + room + 1)
    }
  }
}

function lengths(random: Random, shape: 'uniform' | 'zipfian', min: number, max: number): Distribution {
  const extra = shape === 'uniform' ? new Uniform(random, max - min + 1) : new Zipfian(random, max - min + 1)
  return { next: () => min + extra.next() }
}
