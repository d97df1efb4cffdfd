// None of these is a name of LevelDB's, which deletes files that look like its own when pointed at a folder by mistake.
import { join } from 'node:path'

export const MANIFEST_NAME = 'frugal.manifest'
export const NEW_MANIFEST_NAME = 'frugal.manifest.new'
export const HEAT_NAME = 'frugal.heat'
export const FINDINGS_NAME = 'frugal.repair'

export type NumberedKind = 'ftable' | 'flog'

export function numberedName(kind: NumberedKind, number: number): string {
  return `${String(number).padStart(6, '0')}.${kind}`
}

export function tablePath(directory: string, number: number): string {
  return join(directory, numberedName('ftable', number))
}

export function logPath(directory: string, number: number): string {
  return join(directory, numberedName('flog', number))
}

/** The numbers of the files of one kind among `names`, ascending. */
export function numbersOf(kind: NumberedKind, names: readonly string[]): number[] {
  const pattern = new RegExp(`^(?:\\d{6}|[1-9]\\d{6,14})\\.${kind}$`)
  return names
    .filter((name) => pattern.test(name))
    .map((name) => Number.parseInt(name, 10))
    .sort((a, b) => a - b)
}

/** The names of tables and logs among `names`. */
export function dataFileNames(names: readonly string[]): string[] {
  return (['ftable', 'flog'] as const).flatMap((kind) =>
    numbersOf(kind, names).map((number) => numberedName(kind, number)),
  )
}

/** Hands out file numbers. A worker draws from the same cell. */
export function takeFileNumber(counter: BigInt64Array): number {
  return Number(Atomics.add(counter, 0, 1n))
}
