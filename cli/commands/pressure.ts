import type { CommandModule } from 'yargs'
import { DEFAULT_LENGTH } from '../../bench/pressure/cell.js'
import { MAX_ENTRIES, MIN_KEY_BYTES } from '../../bench/pressure/entries.js'
import { DEFAULT_SETTING, type Setting, SHAMBA_SETTING, SHAMBA_WORKLOADS } from '../../bench/pressure/setting.js'
import { sweepPressure } from '../../bench/pressure/sweep.js'
import { DISTRIBUTIONS, type Workload } from '../../bench/pressure/workload.js'
import { usageError } from '../failure.js'
import { count, type Flag, type Flags, list, oneOf, share, single, size, valueFlag } from '../flag-values.js'
import { readBudgets, readContenders, readStoreSetting, sweepFlags } from '../sweep/flags.js'
import { runSweep } from '../sweep/run.js'

const BUDGETS = '20%,40%,70%,100%,150%'
const SHAMBA_BUDGETS = `10%,${BUDGETS}`

export const command: CommandModule<object, Flags> = {
  command: 'pressure',
  describe: 'Compare reads per lookup across memory budgets and policies, on a real tree',
  builder: (yargs) =>
    yargs
      .options({
        preset: valueFlag('Sweep', "shamba: the SHaMBa paper's tree and five workloads. Other flags override it"),
        distribution: valueFlag('Sweep', `Any of ${DISTRIBUTIONS.join(', ')}`, 'uniform'),
        absent: valueFlag('Sweep', 'Shares of lookups whose key is absent', '50%'),
        writes: valueFlag('Sweep', 'Shares of operations that are writes', '0'),
        entries: valueFlag('Tree', 'Entries in the tree, such as 250k or 4M', '1M'),
        'key-size': valueFlag('Tree', 'Bytes in a key', `${DEFAULT_SETTING.keySize}`),
        operations: valueFlag('Running', 'Operations measured in each run', `${DEFAULT_LENGTH.operations}`),
        'warm-up': valueFlag('Running', 'Operations before those', `${DEFAULT_LENGTH.warmUp}`),
        seed: valueFlag('Running', 'Decides the order of loading and the operations', `${DEFAULT_SETTING.seed}`),
        ...sweepFlags(BUDGETS, DEFAULT_SETTING),
      })
      .example('$0 pressure --policies frugal,paged-lru --budgets 512KiB,1MiB,4MiB', 'Two policies, three budgets')
      .example('$0 pressure --preset shamba --jobs 2 --html report.html', "The paper's experiment, with charts"),
  handler: async (flags) => {
    const preset = single(flags.preset as Flag)
    const isShamba = preset !== undefined && oneOf(['shamba'])(preset, '--preset') === 'shamba'
    const plan = {
      setting: readSetting(flags, isShamba ? SHAMBA_SETTING : DEFAULT_SETTING),
      contenders: readContenders(flags),
      budgets: readBudgets(flags, isShamba ? SHAMBA_BUDGETS : BUDGETS),
      workloads: readWorkloads(flags, isShamba),
      length: {
        warmUp: count(flags.warmUp as Flag, '--warm-up', 0, 1e10) ?? DEFAULT_LENGTH.warmUp,
        operations: count(flags.operations as Flag, '--operations', 1, 1e10) ?? DEFAULT_LENGTH.operations,
      },
    }
    await runSweep(flags, 'Reads under memory pressure', plan.contenders, (lab) => sweepPressure(lab, plan))
  },
}

function readSetting(flags: Flags, defaults: Setting): Setting {
  return {
    ...readStoreSetting(flags, defaults),
    entries: count(flags.entries as Flag, '--entries', 2, MAX_ENTRIES) ?? defaults.entries,
    keySize: size(flags.keySize as Flag, '--key-size', MIN_KEY_BYTES, 1024 * 1024) ?? defaults.keySize,
    seed: count(flags.seed as Flag, '--seed', 0, 2 ** 32 - 1) ?? defaults.seed,
  }
}

function readWorkloads(flags: Flags, isShamba: boolean): Workload[] {
  const distributions = list(flags.distribution as Flag, '--distribution', oneOf(DISTRIBUTIONS))
  const absentShares = list(flags.absent as Flag, '--absent', share)
  const writeShares = list(flags.writes as Flag, '--writes', share) ?? [0]
  if (writeShares.includes(1)) throw usageError('--writes must be under 100%, or there are no lookups to measure')
  const lookups =
    isShamba && !distributions && !absentShares
      ? SHAMBA_WORKLOADS
      : (distributions ?? (['uniform'] as const)).flatMap((distribution) =>
          (absentShares ?? [0.5]).map((absentShare) => ({ distribution, absentShare })),
        )
  return writeShares.flatMap((writeShare) => lookups.map((workload) => ({ ...workload, writeShare })))
}
