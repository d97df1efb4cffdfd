import fs from 'node:fs'
import { dirname } from 'node:path'
import { performance } from 'node:perf_hooks'
import timers from 'node:timers'
import { systemCode } from '../errors.js'
import type { Clock, FileSystem } from './file-system.js'
import { isLocked, lock } from './lock.js'

/** How Windows refuses to rename a file that a virus scanner or an indexer has open. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY']
/** About 5 s in all. */
const LAST_RENAME_WAIT_MS = 2560

// Taken now, so that an application's fake timers cannot stop the store.
const { clearTimeout, setImmediate, setTimeout } = timers
const now = performance.now.bind(performance)

const clock: Clock = {
  now,
  nextTurn: () => new Promise((resolve) => setImmediate(resolve)),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  later(ms, task) {
    const timer = setTimeout(task, ms).unref()
    return () => clearTimeout(timer)
  },
}

function openFileLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(fs.readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity)
  } catch {
    return Infinity // Only Linux tells. Elsewhere EMFILE does.
  }
}

async function syncDirectory(directory: string): Promise<void> {
  if (process.platform === 'win32') return // Windows cannot sync a folder.
  const handle = await fs.promises.open(directory, 'r')
  try {
    await handle.sync()
  } catch (error) {
    // Some network and virtual file systems cannot either.
    if (systemCode(error) !== 'EINVAL' && systemCode(error) !== 'ENOTSUP') throw error
  } finally {
    await handle.close()
  }
}

async function rename(from: string, to: string): Promise<void> {
  for (let waitMs = 10; ; waitMs *= 2) {
    try {
      return await fs.promises.rename(from, to)
    } catch (error) {
      const mayPass = process.platform === 'win32' && IN_USE.includes(systemCode(error) ?? '')
      if (!mayPass || waitMs > LAST_RENAME_WAIT_MS) throw error
    }
    await clock.sleep(waitMs)
  }
}

/** Node's recursive mkdir never returns if a parent exists and yet says ENOENT, as /proc does. */
async function makeDirectory(directory: string): Promise<void> {
  try {
    return await makeOneDirectory(directory)
  } catch (error) {
    if (systemCode(error) !== 'ENOENT' || directory === dirname(directory)) throw error
  }
  await makeDirectory(dirname(directory))
  await makeOneDirectory(directory)
}

async function makeOneDirectory(directory: string): Promise<void> {
  try {
    await fs.promises.mkdir(directory)
  } catch (error) {
    if (!(await fs.promises.stat(directory).catch(() => undefined))?.isDirectory()) throw error
  }
}

export const nodeFileSystem: FileSystem = {
  clock,
  isNative: true,
  openFileLimit,
  open: (path, mode) => fs.openSync(path, mode === 'read' ? 'r' : 'w'),
  close: (file) => fs.closeSync(file),
  size: (file) => fs.fstatSync(file).size,
  read: (file, into, start, length, position) => fs.readSync(file, into, start, length, position),
  readAsync: (file, into, start, length, position) =>
    new Promise((resolve, reject) => {
      fs.read(file, into, start, length, position, (error, count) => (error ? reject(error) : resolve(count)))
    }),
  write: (file, from, start, length, position) => fs.writeSync(file, from, start, length, position),
  sync: (file) => new Promise((resolve, reject) => fs.fdatasync(file, (error) => (error ? reject(error) : resolve()))),
  list: (directory) => fs.promises.readdir(directory),
  rename,
  link: (from, to) => fs.promises.link(from, to),
  remove: (path) => fs.promises.unlink(path),
  makeDirectory,
  removeDirectory: (directory) => fs.promises.rmdir(directory),
  syncDirectory,
  lock: (directory) => lock(directory, clock),
  isLocked,
}
