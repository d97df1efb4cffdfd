// The flags that `pressure` and `replay` share.
import type { Options } from 'yargs'
import { type BudgetSpec, parseBudget } from '../../bench/pressure/budgets.js'
import { type Contender, contenderFor, POLICIES } from '../../bench/pressure/contenders.js'
import type { LabOptions } from '../../bench/pressure/lab.js'
import type { StoreSetting } from '../../bench/pressure/setting.js'
import { usageError } from '../failure.js'
import { count, type Flag, type Flags, list, oneOf, single, size, valueFlag } from '../flag-values.js'

const MIB = 1024 * 1024

export function sweepFlags(defaultBudgets: string, defaults: StoreSetting): Record<string, Options> {
  return {
    budgets: valueFlag('Sweep', 'Sizes, or percentages of all filter and index bytes', defaultBudgets),
    policies: valueFlag('Sweep', `Any of ${POLICIES.join(', ')}`, 'all'),
    'value-size': valueFlag('Tree', 'Bytes in a value', `${defaults.valueSize}`),
    'size-ratio': valueFlag('Tree', 'T, the growth from level to level', `${defaults.sizeRatio}`),
    'bits-per-key': valueFlag('Tree', 'Filter bits on disk for each key', `${defaults.bitsPerKey}`),
    'file-size': valueFlag('Tree', 'Bytes in a table and in the write buffer', `${defaults.fileSize / MIB}MiB`),
    modules: valueFlag('Tree', "Modules in each of frugal's filters", "the store's"),
    allocation: valueFlag('Tree', "How frugal's levels share filter bits: monkey or uniform", "the store's"),
    jobs: valueFlag('Running', 'Runs at once. More than one distorts latency', '1'),
    keep: valueFlag('Running', "A folder in which to keep trees and the baselines' results for later runs"),
    'reuse-baselines': { type: 'boolean', group: 'Running:', describe: "Take the baselines' results from --keep" },
    match: valueFlag('Output', 'Show the memory that the others need to match this policy', 'the first baseline'),
    details: { type: 'boolean', group: 'Output:', describe: 'Also show the split of reads, skips and latency' },
    json: { type: 'boolean', group: 'Output:', describe: 'Print everything as JSON' },
    csv: { type: 'boolean', group: 'Output:', describe: 'Print one CSV row for each run', conflicts: 'json' },
    html: valueFlag('Output', 'Also write a report with charts to this file'),
  }
}

export function readBudgets(flags: Flags, defaultBudgets: string): BudgetSpec[] {
  return list((flags.budgets as Flag) ?? defaultBudgets, '--budgets', parseBudget) as BudgetSpec[]
}

export function readContenders(flags: Flags): Contender[] {
  const policies = list(flags.policies as Flag, '--policies', oneOf(POLICIES)) ?? POLICIES
  const filterModules = count(flags.modules as Flag, '--modules', 1, 8)
  const filterAllocation = list(single(flags.allocation as Flag), '--allocation', oneOf(['monkey', 'uniform'] as const))
  if (filterAllocation && filterAllocation.length > 1) throw usageError('--allocation takes one value')
  return policies.map((policy) =>
    policy === 'frugal'
      ? { ...contenderFor(policy), filterModules, filterAllocation: filterAllocation?.[0] }
      : contenderFor(policy),
  )
}

export function readStoreSetting(flags: Flags, defaults: StoreSetting): StoreSetting {
  return {
    valueSize: size(flags.valueSize as Flag, '--value-size', 0, 16 * MIB) ?? defaults.valueSize,
    sizeRatio: count(flags.sizeRatio as Flag, '--size-ratio', 2, 100) ?? defaults.sizeRatio,
    bitsPerKey: count(flags.bitsPerKey as Flag, '--bits-per-key', 1, 32) ?? defaults.bitsPerKey,
    fileSize: size(flags.fileSize as Flag, '--file-size', 16 * 1024, 64 * MIB) ?? defaults.fileSize,
  }
}

export function readLabOptions(flags: Flags): LabOptions {
  const keep = single(flags.keep as Flag)
  if (keep === '') throw usageError('--keep needs a folder')
  if (flags.reuseBaselines && keep === undefined) throw usageError('--reuse-baselines needs --keep <folder>')
  return { jobs: count(flags.jobs as Flag, '--jobs', 1, 256), keep, reuseBaselines: flags.reuseBaselines === true }
}
