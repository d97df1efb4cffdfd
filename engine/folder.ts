// A store's folder: telling what it holds, locking it, creating and destroying it.
import { dirname, join } from 'node:path'
import { CodedError } from '../filters/errors.js'
import { blame, corruption, systemCode } from './errors.js'
import {
  dataFileNames,
  FINDINGS_NAME,
  HEAT_NAME,
  MANIFEST_NAME,
  NEW_MANIFEST_NAME,
  numbersOf,
  tablePath,
} from './io/file-names.js'
import type { FileSystem, Lock } from './io/file-system.js'
import { closeQuietly, syncDirectory } from './io/files.js'
import type { Settings } from './settings.js'
import type { TableInfo } from './table/table-info.js'
import { EMPTY_MANIFEST, type Manifest, readManifest, tablesOf, writeManifest } from './version/manifest.js'

/** How a folder that we may not read, or that cannot be written, refuses a sync. We did not make such a folder. */
const NOT_OURS_TO_SYNC = ['EACCES', 'EPERM', 'EROFS', 'EBADF', 'ENOSYS', 'ERR_ACCESS_DENIED']
/** Memory is allocated by the length of a top index, so a longer one than this must be seen to fit its file. */
const TRUSTED_TOP_BYTES = 2 ** 16

export interface OpenFolder {
  lock: Lock | undefined
  manifest: Manifest
  /** The logs that hold writes which no table has, ascending. */
  logs: number[]
}

/** The names in a folder, or nothing if it does not exist. Refuses a LevelDB folder before anything touches it. */
export async function listFolder(fs: FileSystem, directory: string): Promise<string[] | undefined> {
  let names: string[]
  try {
    names = await fs.list(directory)
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined
    throw blame(directory, error)
  }
  const isLevelDb = names.some((name) => /^(MANIFEST-\d+|\d+\.(ldb|sst))$/.test(name))
  if (isLevelDb && !holdsStore(names)) {
    throw new CodedError(
      'LEVEL_NOT_SUPPORTED',
      `${directory} is a LevelDB folder, which frugal-level does not open. Copy its data with: npx frugal-level import <new folder> ${directory}`,
    )
  }
  return names
}

/** Whether these are the files of a store, whole or not. */
export function holdsStore(names: readonly string[]): boolean {
  return names.includes(MANIFEST_NAME) || dataFileNames(names).length > 0
}

export function noStore(directory: string): CodedError {
  return new CodedError('LEVEL_NOT_FOUND', `A store does not exist at ${directory}`)
}

/** Takes the lock. A reader takes none, and only checks that no writer has it. */
export async function lockFolder(fs: FileSystem, directory: string, readOnly: boolean): Promise<Lock | undefined> {
  try {
    const lock = readOnly ? undefined : await fs.lock(directory)
    if (lock !== undefined || (readOnly && !(await fs.isLocked(directory)))) return lock
  } catch (error) {
    throw blame(directory, error)
  }
  throw new CodedError(
    'LEVEL_LOCKED',
    `${directory} is locked: another process, thread or instance has it open. Only one may at a time; multithreading is not supported`,
  )
}

export async function openFolder(settings: Settings): Promise<OpenFolder> {
  const { fs, directory, readOnly } = settings
  const mayCreate = settings.createIfMissing && !readOnly
  const found = await listFolder(fs, directory)
  if (!mayCreate && !holdsStore(found ?? [])) throw noStore(directory)
  if (found === undefined) await makeFolder(fs, directory)
  const lock = await lockFolder(fs, directory, readOnly)
  try {
    // Another process may have changed it before we had the lock.
    const names = (await listFolder(fs, directory)) ?? []
    if (holdsStore(names)) {
      if (settings.errorIfExists)
        throw new CodedError('LEVEL_EXISTS', `A store already exists at ${directory} (errorIfExists is true)`)
      const contents = readContents(fs, directory, names)
      // The last holder may have died between renaming the manifest and syncing that, and we are about to rely on it.
      if (!readOnly) await syncDirectory(fs, directory)
      return { lock, ...contents }
    }
    if (!mayCreate) throw noStore(directory)
    await syncParents(fs, directory)
    await writeManifest(fs, directory, EMPTY_MANIFEST)
    return { lock, manifest: EMPTY_MANIFEST, logs: [] }
  } catch (error) {
    await lock?.release()
    throw error
  }
}

/** Makes a folder and its parents, durably. */
export async function createFolder(fs: FileSystem, directory: string): Promise<void> {
  await makeFolder(fs, directory)
  await syncParents(fs, directory)
}

/** Removes a store's files, and its folder if nothing else is in it. */
export async function destroyFolder(fs: FileSystem, directory: string): Promise<void> {
  if ((await listFolder(fs, directory)) === undefined) return
  const lock = await lockFolder(fs, directory, false)
  try {
    const names = (await listFolder(fs, directory)) ?? []
    for (const name of [...dataFileNames(names), HEAT_NAME, FINDINGS_NAME, NEW_MANIFEST_NAME, MANIFEST_NAME]) {
      if (names.includes(name)) await fs.remove(join(directory, name))
    }
  } catch (error) {
    throw blame(directory, error)
  } finally {
    await lock?.release()
  }
  await fs.removeDirectory(directory).catch(() => {
    // It holds files that are not ours.
  })
}

async function makeFolder(fs: FileSystem, directory: string): Promise<void> {
  await fs.makeDirectory(directory).catch((error) => Promise.reject(blame(directory, error)))
}

/** All of them, since a process that died may have made some and not synced them. */
async function syncParents(fs: FileSystem, directory: string): Promise<void> {
  for (let child = directory; child !== dirname(child); child = dirname(child)) {
    try {
      await syncDirectory(fs, dirname(child))
    } catch (error) {
      if (!NOT_OURS_TO_SYNC.includes(systemCode(error) ?? '')) throw error
    }
  }
}

function readContents(fs: FileSystem, directory: string, names: readonly string[]): Omit<OpenFolder, 'lock'> {
  if (!names.includes(MANIFEST_NAME))
    throw corruption(join(directory, MANIFEST_NAME), 'it is missing; repair can rebuild it')
  const manifest = readManifest(fs, directory)
  const tables = numbersOf('ftable', names)
  const logs = numbersOf('flog', names)
  const present = new Set(tables)
  const listed = tablesOf(manifest)
  const missing = listed.find((table) => !present.has(table.number))
  if (missing !== undefined) throw corruption(tablePath(directory, missing.number), 'it is missing')
  for (const table of listed) if (table.topLength > TRUSTED_TOP_BYTES) checkTopIsInFile(fs, directory, table)
  const nextFileNumber = Math.max(manifest.nextFileNumber, (tables.at(-1) ?? 0) + 1, (logs.at(-1) ?? 0) + 1)
  return { manifest: { ...manifest, nextFileNumber }, logs: logs.filter((number) => number >= manifest.logNumber) }
}

function checkTopIsInFile(fs: FileSystem, directory: string, table: TableInfo): void {
  const path = tablePath(directory, table.number)
  let file: number | undefined
  try {
    file = fs.open(path, 'read')
    if (table.topOffset + table.topLength > fs.size(file)) throw corruption(path, 'the file is cut short')
  } catch (error) {
    throw blame(path, error)
  } finally {
    if (file !== undefined) closeQuietly(fs, file)
  }
}
