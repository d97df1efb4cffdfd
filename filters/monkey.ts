import { invalidArgument } from './arguments.js'

const LN2_SQUARED = Math.LN2 ** 2

/** One sorted run of an LSM tree, as Monkey sees it. */
export interface MonkeyRun {
  /** How many keys the run holds. */
  keys: number
  /** How many lookups reach the run without finding their key, in any unit. Default 1. */
  lookups?: number
}

/**
 * Shares filter bits among runs so that the expected number of false positives is least (Dayan, Athanassoulis and
 * Idreos, 2017). Returns bits a key for each run; weighted by keys, they average `bitsPerKey`. A run with no keys
 * or no lookups gets 0.
 */
export function allocateMonkey(runs: readonly MonkeyRun[], bitsPerKey: number): number[] {
  requireAmount(bitsPerKey, 'bitsPerKey')
  if (!Array.isArray(runs)) throw invalidArgument('runs', 'an array', runs)
  for (const [index, run] of runs.entries()) {
    requireAmount(run?.keys, `runs[${index}].keys`)
    requireAmount(run.lookups ?? 1, `runs[${index}].lookups`)
  }
  const totalBits = bitsPerKey * runs.reduce((sum, run) => sum + run.keys, 0)
  // At the optimum a run's rate is a constant times keys / lookups, so its bits are (shift - cost) / ln²2.
  const costs = runs.map((run) => Math.log(run.keys / (run.lookups ?? 1)))
  const bits = runs.map(() => 0)
  let funded = runs.map((_, index) => index).filter((index) => Number.isFinite(costs[index]))
  while (funded.length > 0) {
    const keys = funded.reduce((sum, index) => sum + runs[index].keys, 0)
    const shift = funded.reduce((sum, index) => sum + runs[index].keys * costs[index], totalBits * LN2_SQUARED) / keys
    const worthy = funded.filter((index) => costs[index] < shift)
    if (worthy.length === funded.length) {
      for (const index of funded) bits[index] = (shift - costs[index]) / LN2_SQUARED
      break
    }
    funded = worthy
  }
  return bits
}

function requireAmount(value: number, name: string): void {
  if (!(Number.isFinite(value) && value >= 0)) throw invalidArgument(name, 'a finite number, 0 or more', value)
}
