import { readdirSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import type { ClassicLevel } from 'classic-level'
import { CodedError } from '../../filters/errors.js'
import { driveLevel } from './level.js'
import { findClassicLevel } from './peer.js'
import type { OpenStore } from './store.js'

// LevelDB's fixed thresholds for starting a compaction.
const LEVEL_0_FILES = 4
const LEVEL_1_BYTES = 10 * 2 ** 20
const LAST_LEVEL = 6

const POLL_MS = 4
const STUCK_MS = 120_000

export const open: OpenStore = async (location, options) => {
  const entry = findClassicLevel()
  if (!entry) throw new CodedError('CLI_MISSING_PEER', 'classic-level is not installed')
  const { ClassicLevel }: typeof import('classic-level') = await import(pathToFileURL(entry).href)
  const { memoryBytes } = options
  // The proportions of its defaults. It holds two write buffers while one is being written out.
  const sizes = memoryBytes && { cacheSize: toUint32(memoryBytes / 2), writeBufferSize: toUint32(memoryBytes / 4) }
  const db = new ClassicLevel(location, sizes || {})
  await db.open()
  return { ...driveLevel(db, options), settle: () => settle(db) }
}

function toUint32(bytes: number): number {
  return Math.min(Math.floor(bytes), 2 ** 32 - 1)
}

/** LevelDB has no call for this, so its own rule for when to compact is applied to its list of tables. */
async function settle(db: ClassicLevel): Promise<void> {
  // No key is in this range, so the call writes out the memtable and compacts nothing.
  await db.compactRange('\0', '\0')
  let before = ''
  let changedAtMs = 0
  for (;;) {
    const tables = db.getProperty('leveldb.sstables')
    if (!isCompacting(tables, readdirSync(db.location))) return
    if (tables !== before) changedAtMs = performance.now()
    if (performance.now() - changedAtMs > STUCK_MS) {
      throw new CodedError('BENCH_STORE_STUCK', 'classic-level has stopped compacting; is the disk full?')
    }
    before = tables
    await sleep(POLL_MS)
  }
}

function isCompacting(tables: string, files: string[]): boolean {
  let newest = 0
  for (const [level, listing] of tables
    .split(/^--- level \d+ ---$/m)
    .slice(1)
    .entries()) {
    let count = 0
    let bytes = 0
    for (const [, number, size] of listing.matchAll(/^ (\d+):(\d+)\[/gm)) {
      newest = Math.max(newest, Number(number))
      count++
      bytes += Number(size)
    }
    if (level === 0 ? count >= LEVEL_0_FILES : level < LAST_LEVEL && bytes >= LEVEL_1_BYTES * 10 ** (level - 1))
      return true
  }
  // Reads start compactions too. Such a one shows as a table that is newer than all the listed ones.
  return files.some((name) => name.endsWith('.ldb') && Number.parseInt(name, 10) > newest)
}
