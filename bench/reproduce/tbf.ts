import { Fnv64 } from '../../workloads/fnv.js'
import { formatCount } from '../format.js'
import { drawRequests } from './requests.js'
import type { Figure, Reproduce, ResultTable } from './result.js'
import { scaleModels } from './scale-model.js'
import { type HitRates, type Measured, measureHitRates, type Policy } from './tbf-hit-rates.js'

const PAPER_OBJECTS = 1.5e9
const PAPER_CAPACITY = 150e6
const REQUESTS_PER_OBJECT = 6

/** The simulated columns of Table VI. */
const PUBLISHED: Record<string, Partial<HitRates> & Pick<HitRates, 'TBF' | 'LRU' | 'RANDOM'> & { keysWalked: number }> =
  {
    Zipfian: { TBF: 77.3, CLOCK: 77.3, LRU: 77.0, RANDOM: 74.9, keysWalked: 1.39 },
    latest: { TBF: 84.4, CLOCK: 84.4, LRU: 84.1, RANDOM: 82.2, keysWalked: 1.51 },
    uniform: { TBF: 10.0, CLOCK: 10.1, LRU: 10.0, RANDOM: 10.0, keysWalked: 1.12 },
  }

export const reproduceTbf: Reproduce = async ({ seed, quick, traces, onProgress }) => {
  const objects = quick ? 20_000 : 1_000_000
  const hash = new Fnv64()
  const keys = Array.from({ length: objects }, (_, record) => `user${hash.of(record).high}-${hash.low}`)
  const distributions = Object.entries(scaleModels(objects, PAPER_OBJECTS, seed))
  const steps = distributions.length + traces.length
  const synthetic = distributions.map(([name, distribution], step) => {
    onProgress(name, step / steps)
    const requests = drawRequests(name, keys, distribution, REQUESTS_PER_OBJECT * objects)
    return measureHitRates(requests, requests.ids.length / 2, seed)
  })
  const traced = traces.map((requests, step) => {
    onProgress(requests.name, (distributions.length + step) / steps)
    return measureHitRates(requests, 0, seed)
  })
  return {
    title: 'TBF: A Memory-Efficient Replacement Policy for Flash-based Caches',
    authors: 'Ungureanu, Debnath, Rago and Aranya',
    figures: synthetic.flatMap(figures),
    tables: [hitRateTable([...synthetic, ...traced]), leadTable(synthetic.filter(isSkewed))],
    notes: [
      `Requests are drawn for the paper's 1.5 billion objects, and each of our ${formatCount(objects)} stands for ` +
        `${formatCount(PAPER_OBJECTS / objects)} of like popularity. The first half of the requests warms the cache.`,
      'The paper does not say how long it measures. The first turn lasts from the first eviction until the hand has ' +
        'passed as many keys as the cache holds.',
      'CLOCK in key order has an exact bit for each object, and the hand and the limit of ten keys that TBF has.',
      "Hit rates match within one point either way, and the paper's keys walked within a quarter.",
      traces.length > 0
        ? "On a trace the cache starts empty and holds a tenth of the trace's keys, and the hand walks them in order."
        : 'Give --trace for hit rates on real traces.',
    ],
  }
}

function isSkewed({ name }: Measured): boolean {
  return name !== 'uniform'
}

function figures(measured: Measured): Figure[] {
  const { name, firstTurn, afterWarmUp } = measured
  const paper = PUBLISHED[name]
  const keysWalked = afterWarmUp.keysWalked ?? 0
  const isClose = (points: number) => Math.abs(points) <= 1
  const lead = (ours: HitRates, over: 'LRU' | 'RANDOM', holds: (points: number) => boolean): Figure => {
    const points = (value: number) => `${value >= 0.05 ? '+' : ''}${(Math.round(10 * value) / 10).toFixed(1)} points`
    return {
      name: `${name}: TBF's hit rate less ${over}'s${ours === firstTurn ? ', first turn' : ''}`,
      published: points(paper.TBF - paper[over]),
      ours: points(ours.TBF - ours[over]),
      reproduced: holds(ours.TBF - ours[over]),
    }
  }
  return [
    lead(afterWarmUp, 'LRU', isClose),
    ...(isSkewed(measured)
      ? [lead(firstTurn, 'LRU', isClose), lead(afterWarmUp, 'RANDOM', (points) => points > 0)]
      : []),
    {
      name: `${name}: keys walked per eviction`,
      published: paper.keysWalked.toFixed(2),
      ours: keysWalked.toFixed(2),
      reproduced: Math.abs(keysWalked / paper.keysWalked - 1) <= 0.25,
    },
  ]
}

function hitRateTable(measured: Measured[]): ResultTable {
  const policies: Policy[] = ['TBF', 'BFD', 'CLOCK', 'LRU', 'RANDOM']
  const cells = (rates: Partial<HitRates>) => [...policies, 'keysWalked' as const].map((name) => rates[name] ?? null)
  return {
    title: 'Hit rate with a cache of 10% of the objects, %',
    columns: [
      { name: 'requests' },
      { name: 'cached objects' },
      ...policies.map((name) => ({ name, digits: 1 })),
      { name: 'keys walked by TBF', digits: 2 },
    ],
    rows: [
      ...Object.entries(PUBLISHED).map(([name, rates]) => [`${name}, published`, PAPER_CAPACITY, ...cells(rates)]),
      ...measured.map(({ name, capacity, afterWarmUp }) => [name, capacity, ...cells(afterWarmUp)]),
    ],
  }
}

function leadTable(measured: Measured[]): ResultTable {
  const policies: Policy[] = ['TBF', 'CLOCK', 'CLOCK in key order', 'RANDOM']
  const cells = (rates: Partial<HitRates> & { LRU: number }) =>
    policies.map((name) => (rates[name] === undefined ? null : rates[name] - rates.LRU))
  return {
    title: "Hit rate less LRU's, points",
    columns: [{ name: 'requests' }, ...policies.map((name) => ({ name, digits: 1 }))],
    rows: measured.flatMap(({ name, firstTurn, afterWarmUp }) => [
      [`${name}, published`, ...cells(PUBLISHED[name])],
      [`${name}, first turn`, ...cells(firstTurn)],
      [`${name}, after the warm-up`, ...cells(afterWarmUp)],
    ]),
  }
}
