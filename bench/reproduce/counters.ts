import { MorrisCounters } from '../../filters/morris-counters.js'
import { Random } from '../../workloads/random.js'
import { formatCount } from '../format.js'
import type { Figure, Reproduce, ResultTable } from './result.js'

const BLOCKS = 100
const EVENTS = 100_000
const BASES = [2, 1.5, 1.25]

/** One run of the paper's experiment: `EVENTS` erasures of `BLOCKS` blocks. */
interface Run {
  /** For each block, its true count, its stored counter and its estimate. */
  counts: number[]
  counters: number[]
  estimates: number[]
  /** Events that changed a stored counter. */
  changes: number
}

interface Experiment {
  choice: 'random' | 'least counter'
  base: number
  runs: Run[]
}

export const reproduceCounters: Reproduce = async ({ seed, quick, onProgress }) => {
  const trials = quick ? 20 : 1000
  const random = new Random(seed)
  const settings = BASES.flatMap((base) => (['random', 'least counter'] as const).map((choice) => ({ choice, base })))
  const experiments = settings.map(({ choice, base }, step): Experiment => {
    onProgress(`${choice}, base ${base}`, step / settings.length)
    return { choice, base, runs: Array.from({ length: trials }, () => run(choice, base, random)) }
  })
  return {
    title: 'Approximate Counters for Flash Memory',
    authors: 'Cichoń and Macyna',
    figures: figures(experiments[0].runs, experiments[1].runs),
    tables: [table(experiments)],
    notes: [
      `Each of ${formatCount(trials)} runs spreads ${formatCount(EVENTS)} events over ${BLOCKS} counters. Counters ` +
        "start at 0, so the estimate is 2^C - 1; the paper's 2^C - 2 belongs to a start at 1.",
      "The paper's deviation of 0.068 is that of the mean of 100 counters. A single counter's is ten times that.",
      "The paper's variance of 0.8736 for C is its standard deviation.",
      'A mean ratio reproduces within 0.01, the mean of C within 0.02 and the other figures within a tenth.',
    ],
  }
}

function run(choice: Experiment['choice'], base: number, random: Random): Run {
  const counters = new MorrisCounters({ length: BLOCKS, base, seed: random.uint32() })
  const counts = new Array<number>(BLOCKS).fill(0)
  let changes = 0
  for (let event = 0; event < EVENTS; event++) {
    const block = choice === 'random' ? random.below(BLOCKS) : counters.least()
    counts[block]++
    if (counters.increment(block)) changes++
  }
  return {
    counts,
    counters: counts.map((_, block) => counters.counter(block)),
    estimates: counts.map((_, block) => counters.estimate(block)),
    changes,
  }
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length
}

function deviation(values: number[]): number {
  const centre = mean(values)
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)))
}

/** For each run, the sum of the estimates over the number of events. */
function totalRatios(runs: Run[]): number[] {
  return runs.map(({ estimates, counts }) => mean(estimates) / mean(counts))
}

function figures(random: Run[], least: Run[]): Figure[] {
  const figure = (name: string, published: number, ours: number, digits: number, slack = published / 10): Figure => ({
    name,
    published: published.toFixed(digits),
    ours: ours.toFixed(digits),
    reproduced: Math.abs(ours - published) <= slack,
  })
  const precisions = random.map(({ estimates, counts }) => mean(estimates.map((value, at) => value / counts[at])))
  const offsets = random.flatMap(({ counters, counts }) => counters.map((value, at) => value - Math.log2(counts[at])))
  const changes = BLOCKS * Math.log2(EVENTS / BLOCKS + 1)
  return [
    figure('Bits a counter', 5, (8 * new MorrisCounters({ length: 250_000 }).bytes) / 250_000, 0, 0),
    figure('Mean of C - lg n', -0.274, mean(offsets), 3, 0.02),
    figure('Variance of C', 0.874, deviation(offsets) ** 2, 3),
    figure('Random blocks: estimate over truth', 1.002, mean(precisions), 3, 0.01),
    figure('Random blocks: its deviation', 0.068, deviation(precisions), 3),
    { ...figure('Least counter: estimate over truth', 1, mean(totalRatios(least)), 3, 0.01), published: 'unbiased' },
    figure('Least counter: writes of a counter', changes, mean(least.map((run) => run.changes)), 0),
  ]
}

function table(experiments: Experiment[]): ResultTable {
  return {
    title: `${formatCount(EVENTS)} events over ${BLOCKS} blocks`,
    columns: [
      { name: 'block chosen' },
      { name: 'base', digits: 2 },
      { name: 'total estimate / truth', digits: 3 },
      { name: 'its deviation', digits: 3 },
      { name: 'counter writes' },
      { name: 'least used block' },
      { name: 'most used block' },
    ],
    rows: experiments.map(({ choice, base, runs }) => [
      choice,
      base,
      mean(totalRatios(runs)),
      deviation(totalRatios(runs)),
      mean(runs.map((run) => run.changes)),
      mean(runs.map((run) => Math.min(...run.counts))),
      mean(runs.map((run) => Math.max(...run.counts))),
    ]),
  }
}
