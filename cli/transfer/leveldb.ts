import { constants, existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { chmod, copyFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { basename, dirname, join, resolve, sep } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import type { ClassicLevel } from 'classic-level'
import { listFiles } from '../../bench/process/folder.js'
import { createScratch, type Scratch } from '../../bench/process/scratch.js'
import { findClassicLevel } from '../../bench/stores/peer.js'
import { CodedError } from '../../filters/errors.js'
import { describeFailure, usageError } from '../failure.js'
import type { Entry } from '../store/bytes-as-text.js'
import { inBatches } from '../store/range.js'
import type { Notify } from './records.js'
import { writeThenRename } from './unfinished.js'

const DATA_FILE = /^(CURRENT|MANIFEST-\d+|\d+\.(log|ldb|sst))$/

/** Bytes in and out, and the smallest caches that LevelDB allows: every entry passes by once. */
const OPTIONS = { keyEncoding: 'buffer', valueEncoding: 'buffer', cacheSize: 1 << 20, maxOpenFiles: 74 }

/** Streams the entries of a LevelDB folder. LevelDB rewrites a folder whenever it opens one, so it is given a copy. */
export async function* readLevelDb(source: string, store: string, notify: Notify): AsyncGenerator<Entry[]> {
  if (!existsSync(join(source, 'CURRENT'))) {
    const advice = 'To copy a frugal-level store, use checkpoint or export'
    throw new CodedError(
      'INPUT_NOT_LEVELDB',
      `${source} is not a LevelDB folder: it has no file named CURRENT. ${advice}`,
    )
  }
  if ((realPath(store) + sep).startsWith(realPath(source) + sep)) {
    throw usageError(`The new store needs a folder of its own, outside ${source}`)
  }
  const Level = loadClassicLevel()
  const scratch = scratchBeside(store)
  try {
    await copyDataFiles(source, scratch.path)
    const db = new Level<Buffer, Buffer>(scratch.path, { ...OPTIONS, createIfMissing: false })
    try {
      await db.open()
      const dropped = readFileSync(join(scratch.path, 'LOG'), 'utf8').match(/dropping \d+ bytes.*/)
      if (dropped) {
        notify(`the log of ${source} is damaged, and LevelDB left out the writes in that part (${dropped[0]})`)
        process.exitCode = 1
      }
      yield* inBatches(db.iterator({ highWaterMarkBytes: 1 << 16, fillCache: false }))
    } catch (error) {
      const reason = describeFailure(error).message.replaceAll(scratch.path, source)
      throw new CodedError('INPUT_DAMAGED', `LevelDB cannot read ${source}: ${reason}`)
    } finally {
      await db.close()
    }
  } finally {
    scratch.remove()
  }
}

/** Writes entries to a new LevelDB folder. */
export async function writeLevelDb(destination: string, batches: AsyncIterable<Entry[]>): Promise<void> {
  const existing = statSync(destination, { throwIfNoEntry: false })
  if (existing && (!existing.isDirectory() || readdirSync(destination).length > 0)) {
    throw new CodedError('CLI_DESTINATION_EXISTS', `${destination} exists; name a new or empty folder`)
  }
  const Level = loadClassicLevel()
  await writeThenRename(realPath(destination), async (path) => {
    const db = new Level<Buffer, Buffer>(path, OPTIONS)
    try {
      await db.open()
      for await (const batch of batches) await db.batch(batch.map(([key, value]) => ({ type: 'put', key, value })))
    } finally {
      await db.close()
    }
  })
}

function loadClassicLevel(): typeof ClassicLevel {
  const entry = findClassicLevel()
  if (!entry) {
    throw new CodedError(
      'CLI_NO_CLASSIC_LEVEL',
      'A LevelDB folder needs classic-level. Add it: npm install classic-level',
    )
  }
  try {
    return createRequire(import.meta.url)(entry).ClassicLevel
  } catch (error) {
    throw new CodedError('CLI_NO_CLASSIC_LEVEL', 'classic-level is installed but does not load', error)
  }
}

/** Beside the store, because the temporary folder is often held in memory. */
function scratchBeside(store: string): Scratch {
  try {
    return createScratch(dirname(resolve(store)))
  } catch {
    return createScratch()
  }
}

// Not hard links: after a crash LevelDB may reuse the number of a table that it left behind, and overwrite that file.
async function copyDataFiles(source: string, copy: string): Promise<void> {
  const list = () => listFiles(source).filter(({ name }) => DATA_FILE.test(name))
  const files = list()
  try {
    for (const { name } of files) {
      await copyFile(join(source, name), join(copy, name), constants.COPYFILE_FICLONE)
      await chmod(join(copy, name), 0o600)
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
      throw new CodedError('INPUT_UNREADABLE', `Cannot make a working copy of ${source}`, error)
    }
  }
  if (!isDeepStrictEqual(files, list())) {
    throw new CodedError('INPUT_IN_USE', `${source} changed while it was read. Stop the program that has it open`)
  }
}

/** Resolves links in the part of `path` that exists. */
function realPath(path: string): string {
  const full = resolve(path)
  return existsSync(full) || dirname(full) === full ? realpathSync(full) : join(realPath(dirname(full)), basename(full))
}
