import { Uniform } from '../../workloads/distributions.js'
import { Random } from '../../workloads/random.js'
import { formatCount, formatPercent } from '../format.js'
import { drawRequests } from './requests.js'
import type { Figure, Reproduce, ResultTable } from './result.js'
import { formatSpan } from './span.js'
import { COUNTER_BITS, type Comparison, compareWithDam, WINDOW_LENGTH } from './temperature-errors.js'

const KB = 1024
/** Requests, KB, probes and the published false identification rate. */
const TABLE_II = [
  [2022, 1.0, 4, 0.041],
  [4007, 2.0, 5, 0.057],
  [6058, 3.0, 6, 0.07],
  [8089, 4.0, 7, 0.08],
  [10034, 5.0, 8, 0.083],
  [11948, 5.9, 9, 0.087],
  [13973, 6.9, 10, 0.086],
  [15971, 7.9, 12, 0.088],
  [17968, 8.9, 13, 0.09],
  [19997, 9.9, 16, 0.089],
]
// The paper sets k = (m / n) ln 2. With m the table's KB in bits, its probes imply an n that levels off near this.
const ADDRESSES = 4000
const BITS_PER_CELL = 2 * COUNTER_BITS + 3

const TRACE_KB = 45
const TRACE_PROBES = 4
const SWEEP_KB = [4, 8, 16, 32, TRACE_KB, 64, 128, 256, 1024]
const TOLERANCES = [0, 1, 2, 4, 8]
const GOOD_RATE = 0.2

interface Synthetic {
  setting: number[]
  /** With the table's KB as all the memory. */
  strict: Comparison
  /** With the table's KB as the size of each bit array. */
  generous: Comparison
}

interface Traced {
  name: string
  /** One for each of `SWEEP_KB`. */
  sweep: Comparison[]
}

export const reproduceBloomStream: Reproduce = async ({ seed, quick, traces, onProgress }) => {
  const addresses = Array.from({ length: ADDRESSES }, (_, address) => String(address))
  const synthetic = TABLE_II.slice(0, quick ? 3 : undefined).map((setting, row): Synthetic => {
    const [count, kb, probes] = setting
    const requests = drawRequests('', addresses, new Uniform(new Random(seed, row), ADDRESSES), count)
    const compare = (bytes: number) => compareWithDam(requests, Math.round(bytes), probes)
    return { setting, strict: compare(kb * KB), generous: compare(kb * KB * BITS_PER_CELL) }
  })
  const traced = traces.map((requests, index): Traced => {
    const sweep = SWEEP_KB.map((kb, step) => {
      onProgress(`${requests.name} in ${kb} KB`, (index + step / SWEEP_KB.length) / traces.length)
      return compareWithDam(requests, kb * KB, TRACE_PROBES)
    })
    return { name: requests.name, sweep }
  })
  const tolerances = toleranceTable([
    ['Table II, last row', synthetic[synthetic.length - 1].generous],
    ...traced.map((trace): [string, Comparison] => [`${trace.name}, ${TRACE_KB} KB`, atTraceMemory(trace)]),
  ])
  return {
    title: 'BloomStream: Data Temperature Identification for Flash Based Memory Storage Using Bloom Filters',
    authors: 'Bhimani, Mi and Sheng',
    figures: [...syntheticFigures(synthetic), ...(traced.length > 0 ? traceFigures(traced) : [])],
    tables: [syntheticTable(synthetic), tolerances, ...traced.map(sweepTable)],
    notes: [
      `A key is falsely identified if its temperature differs from DAM's. Windows are ${formatCount(WINDOW_LENGTH)} ` +
        `requests and counters ${COUNTER_BITS} bits. MHF gets the same bytes and probes as BloomStream.`,
      `The paper does not give Table II's addresses. Ours are uniform over ${formatCount(ADDRESSES)}, the number ` +
        'that its probe counts imply if its KB are one bit array. Counters, twin and history then make the whole ' +
        `${BITS_PER_CELL} times as large. Both readings are measured, and reproduce if no row is 0.02 above the paper's.`,
      traced.length > 0
        ? 'Rates are over every key seen so far, as in the paper. Most of those are cold, so the rate among warm keys ' +
          "is given too. These are not the paper's traces, and a request is one key whatever its size. " +
          'Given the keys, BloomStream keeps a history bit only at the least cell of a key that DAM finds warm, as ' +
          'Algorithm 3 asks.'
        : 'Give --trace for the figures on real traces.',
    ],
  }
}

function atTraceMemory({ sweep }: Traced): Comparison {
  return sweep[SWEEP_KB.indexOf(TRACE_KB)]
}

function syntheticFigures(rows: Synthetic[]): Figure[] {
  const span = (rates: number[]) => formatSpan(rates, (rate) => rate.toFixed(3))
  const figure = (name: string, reading: 'strict' | 'generous'): Figure => ({
    name,
    published: span(rows.map((row) => row.setting[3])),
    ours: span(rows.map((row) => row[reading].bloomStream.rate())),
    reproduced: rows.every((row) => row[reading].bloomStream.rate() <= row.setting[3] + 0.02),
  })
  return [
    figure('False identification, Table II, KB as all memory', 'strict'),
    figure('False identification, Table II, KB as one bit array', 'generous'),
  ]
}

function traceFigures(traced: Traced[]): Figure[] {
  const rates = traced.map((trace) => atTraceMemory(trace).bloomStream.rate())
  const wins = traced.map(atTraceMemory).filter(({ bloomStream, mhf }) => bloomStream.rate() < mhf.rate()).length
  const needed = (method: keyof Comparison) =>
    traced.map(({ sweep }) => SWEEP_KB[sweep.findIndex((errors) => errors[method].rate() <= GOOD_RATE)] ?? Infinity)
  const kb = (value: number) => (value === Infinity ? 'over 1 MB' : `${value} KB`)
  return [
    {
      name: `False identification on traces, in ${TRACE_KB} KB`,
      published: 'under 20%, one trace aside',
      ours: formatSpan(rates, formatPercent),
      reproduced: rates.filter((rate) => rate >= GOOD_RATE).length <= Math.min(1, rates.length - 1),
    },
    {
      name: 'Traces on which it errs less than MHF',
      published: '4 of 4',
      ours: `${wins} of ${traced.length}`,
      reproduced: wins === traced.length,
    },
    {
      name: 'Memory that BloomStream needs for 20%',
      published: '45 KB',
      ours: formatSpan(needed('bloomStream'), kb),
      reproduced: Math.max(...needed('bloomStream')) <= TRACE_KB,
    },
    {
      name: 'Memory that MHF needs for 20%',
      published: 'over 1 MB',
      ours: formatSpan(needed('mhf'), kb),
      reproduced: needed('mhf').includes(Infinity),
    },
  ]
}

function syntheticTable(rows: Synthetic[]): ResultTable {
  const series = ['published', 'BloomStream', 'MHF', `BloomStream, ${BITS_PER_CELL}× KB`, `MHF, ${BITS_PER_CELL}× KB`]
  const rates = ({ bloomStream, mhf }: Comparison) => [bloomStream.rate(), mhf.rate()]
  return {
    title: 'False identification rate on the settings of Table II',
    columns: [
      { name: 'requests' },
      { name: 'KB', digits: 1 },
      { name: 'probes' },
      ...series.map((name) => ({ name, digits: 3 })),
    ],
    rows: rows.map(({ setting, strict, generous }) => [...setting, ...rates(strict), ...rates(generous)]),
    chart: { x: 'requests', series, yLabel: 'false identification rate' },
  }
}

function toleranceTable(comparisons: [string, Comparison][]): ResultTable {
  return {
    title: 'Keys that are off by more than a tolerance, %',
    columns: [
      { name: 'requests' },
      { name: 'method' },
      ...TOLERANCES.map((tolerance) => ({ name: String(tolerance), digits: 1 })),
      { name: '0, warm keys', digits: 1 },
    ],
    rows: comparisons.flatMap(([name, { bloomStream, mhf }]) =>
      Object.entries({ BloomStream: bloomStream, MHF: mhf }).map(([method, errors]) => [
        name,
        method,
        ...TOLERANCES.map((tolerance) => 100 * errors.rate(tolerance)),
        100 * errors.warmRate,
      ]),
    ),
  }
}

function sweepTable({ name, sweep }: Traced): ResultTable {
  const methods: [string, keyof Comparison][] = [
    ['BloomStream', 'bloomStream'],
    ['MHF', 'mhf'],
    ['BloomStream, given the keys', 'givenKeys'],
    ['MHF, as many cells', 'smallMhf'],
  ]
  const series = methods.map(([label]) => label)
  return {
    title: `False identification by memory on ${name}, %`,
    columns: [{ name: 'KB' }, ...series.map((name) => ({ name, digits: 1 }))],
    rows: sweep.map((errors, step) => [SWEEP_KB[step], ...methods.map(([, method]) => 100 * errors[method].rate())]),
    chart: { x: 'KB', series, yLabel: 'false identification, %', logX: true },
  }
}
