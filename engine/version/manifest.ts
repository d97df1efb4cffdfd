// The manifest names the tables of a store. The body of its envelope is, in varints:
//
//   next file number   first live log   last flushed sequence number   runs in level 0   runs in all
//   for each run, newest first: the number of its tables, then the description of each
//
// Every change writes it anew and renames it into place, so it has no tail that could be torn and any damage is an error.
import { join } from 'node:path'
import { RecordReader, RecordWriter } from '../bytes/record.js'
import { blame, Damage } from '../errors.js'
import { unwrap, wrap } from '../io/envelope.js'
import { MANIFEST_NAME, NEW_MANIFEST_NAME } from '../io/file-names.js'
import type { FileSystem } from '../io/file-system.js'
import { isOutOfRoom, readWholeFile, syncDirectory, writeWholeFile } from '../io/files.js'
import { readTableInfo, type TableInfo, writeTableInfo } from '../table/table-info.js'
import { areDisjoint } from './run.js'

/** How far the tables reach. */
export interface FlushMark {
  /** Logs with a lower number hold nothing that the tables lack. */
  logNumber: number
  lastSequence: number
}

export interface Manifest extends FlushMark {
  nextFileNumber: number
  fresh: readonly (readonly TableInfo[])[]
  levels: readonly (readonly TableInfo[])[]
}

export const EMPTY_MANIFEST: Manifest = { nextFileNumber: 1, logNumber: 0, lastSequence: 0, fresh: [], levels: [] }

export function tablesOf(manifest: Manifest): TableInfo[] {
  return [...manifest.fresh, ...manifest.levels].flat()
}

export function readManifest(fs: FileSystem, directory: string): Manifest {
  const path = join(directory, MANIFEST_NAME)
  try {
    const reader = new RecordReader(unwrap('FRUGALMF', readWholeFile(fs, path), path))
    const head = { nextFileNumber: reader.number(), logNumber: reader.number(), lastSequence: reader.number() }
    const freshRuns = reader.number()
    const runs = reader.list(() => reader.list(() => readTableInfo(reader)))
    if (!reader.isDone || freshRuns > runs.length || !runs.every(areDisjoint))
      throw new Damage('its levels are impossible')
    return { ...head, fresh: runs.slice(0, freshRuns), levels: runs.slice(freshRuns) }
  } catch (error) {
    throw blame(path, error)
  }
}

/** Makes `manifest` durable. If it calls `onDoubt` before it throws, a later opening may find the old one or the new. */
export async function writeManifest(
  fs: FileSystem,
  directory: string,
  manifest: Manifest,
  onDoubt?: () => void,
): Promise<void> {
  const runs = [...manifest.fresh, ...manifest.levels]
  const writer = new RecordWriter()
  for (const number of [
    manifest.nextFileNumber,
    manifest.logNumber,
    manifest.lastSequence,
    manifest.fresh.length,
    runs.length,
  ]) {
    writer.number(number)
  }
  for (const run of runs) {
    writer.number(run.length)
    for (const table of run) writeTableInfo(writer, table)
  }
  const path = join(directory, MANIFEST_NAME)
  await writeWholeFile(fs, join(directory, NEW_MANIFEST_NAME), wrap('FRUGALMF', writer.finish()).bytes, true)
  try {
    await fs.rename(join(directory, NEW_MANIFEST_NAME), path)
  } catch (error) {
    if (!isOutOfRoom(error)) onDoubt?.()
    throw blame(path, error)
  }
  try {
    await syncDirectory(fs, directory)
  } catch (error) {
    onDoubt?.()
    throw error
  }
}
