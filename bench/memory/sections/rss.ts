import { formatBytes, formatCount, formatPercent } from '../../format.js'
import { runProbe } from '../probe.js'
import type { probe as idleProbe } from '../probes/idle.js'
import type { probe } from '../probes/rss.js'
import { MIB, type Section, table } from '../section.js'

const BUDGET_BYTES = 16 * MIB
const ALLOWANCE_BYTES = 64 * MIB
/** The goals are for the first. The second shows how much of its growth is V8's young generation. */
const SUBJECTS = [
  { engine: 'frugal-level', flags: [] },
  { engine: 'frugal-level', flags: ['--max-semi-space-size=2'] },
  { engine: 'classic-level', flags: [] },
] as const

export const rss: Section = async (context) => {
  const sizes = [1e6, 3e6, 10e6].map(context.scaled)
  const idle = await runProbe<typeof idleProbe>(context, 'idle', {})
  const runs = await Promise.all(
    SUBJECTS.flatMap(({ engine, flags }) =>
      sizes.map(async (entries) => {
        const job = { engine, entries, lookups: context.scaled(500_000), budgetBytes: BUDGET_BYTES }
        const peaks = await runProbe<typeof probe>(context, 'rss', job, [...flags])
        return { store: [engine, ...flags].join(' '), entries, ...peaks }
      }),
    ),
  )
  const peaks = runs.filter((run) => run.store === 'frugal-level').map((run) => run.scan)
  const [most, limit] = [Math.max(...peaks), idle + BUDGET_BYTES + ALLOWANCE_BYTES]
  const growth = most / peaks[0] - 1
  return {
    checks: [
      {
        goal: `peak RSS grows by under 15% from ${formatCount(sizes[0])} to ${formatCount(sizes[2])} entries`,
        measured: formatPercent(growth),
        met: growth < 0.15,
      },
      {
        goal: `it stays under an idle Node + the budget + 64 MiB, which is ${formatBytes(limit)}`,
        measured: formatBytes(most),
        met: most < limit,
      },
    ],
    tables: [
      table(
        `Peak RSS with 16 MiB of memory and entries of 116 B. An idle Node takes ${formatBytes(idle)}. ` +
          "classic-level's RSS includes the tables that it maps, which the kernel can take back",
        ['store', 'entries', 'after the load', 'after reads', 'after a full scan'],
        runs.map((run) => [run.store, formatCount(run.entries), ...[run.load, run.reads, run.scan].map(formatBytes)]),
      ),
    ],
    data: { idle, runs },
  }
}
