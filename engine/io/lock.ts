// The lock is a listening socket, because the kernel closes it when its process dies and a process id proves nothing.
//
// Each contender listens on a name of its own in the folder, and only then looks for others. Of two that overlap, at
// least one sees the other, so at most one goes on; no name is ever reused, so removing a dead one races with nobody.
// The winner adds `<name>.held`, which tells the rest to give up instead of trying again.
import fs from 'node:fs'
import { connect, createServer, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { systemCode } from '../errors.js'
import type { Clock, Lock } from './file-system.js'

const SOCKET_NAME = /^frugal\.lock\.[0-9a-f]{16}$/
const HELD = '.held'
/** A socket's whole path must fit 104 bytes on macOS and 108 on Linux. */
const MAX_FOLDER_BYTES = 70
const SOCKET_PATH_BYTES_ON_LINUX = 108
const MAX_ATTEMPTS = 40
/** How file systems that cannot hold a socket (FAT, some shared folders) say so. */
const NO_SOCKETS = ['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EINVAL']
/** A connection that fails so has found nobody listening. */
const NO_LISTENER = ['ECONNREFUSED', 'ENOENT', 'ENOTSOCK']
/** One that fails so was never tried. */
const NOT_ASKED = ['EMFILE', 'ENFILE', 'ERR_ACCESS_DENIED']
/** On macOS this flag makes `open` take an flock. Node passes it on, but has no name for it. */
const O_EXLOCK = 0x20

export async function lock(directory: string, clock: Clock): Promise<Lock | undefined> {
  if (process.platform === 'win32') return lockByName(directory)
  if (process.platform === 'darwin') return lockBehindFlock(directory, clock)
  try {
    return await lockInFolder(directory, clock)
  } catch (error) {
    if (process.platform === 'linux' && NO_SOCKETS.includes(systemCode(error) ?? '')) return lockByName(directory)
    throw error
  }
}

export async function isLocked(directory: string): Promise<boolean> {
  if (process.platform === 'win32') return answers(machineWideName(directory))
  const folder = shortPath(directory)
  try {
    for (const name of socketsIn(directory)) if (await answers(join(folder.path, name))) return true
    return process.platform === 'linux' && (await answers(machineWideName(directory)))
  } finally {
    folder.close()
  }
}

/** macOS refuses a connection to a full queue as it does to a dead socket, so a holder that is paused needs more. */
async function lockBehindFlock(directory: string, clock: Clock): Promise<Lock | undefined> {
  let file: number
  try {
    file = fs.openSync(directory, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK | O_EXLOCK)
  } catch (error) {
    // Not every file system has flock.
    return systemCode(error) === 'EAGAIN' ? undefined : lockInFolder(directory, clock)
  }
  let socket: Lock | undefined
  try {
    socket = await lockInFolder(directory, clock)
  } finally {
    if (socket === undefined) fs.closeSync(file)
  }
  return socket && { release: () => socket.release().finally(() => fs.closeSync(file)) }
}

async function lockInFolder(directory: string, clock: Clock): Promise<Lock | undefined> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const outcome = await contend(directory)
    if (outcome === 'held') break
    if (outcome !== 'contested') return outcome
    await clock.sleep(Math.random() * 10 * attempt)
  }
  return undefined
}

async function contend(directory: string): Promise<Lock | 'held' | 'contested'> {
  const own = `frugal.lock.${randomName()}`
  const folder = shortPath(directory)
  let server: Server | undefined
  let outcome: Lock | 'held' | 'contested' = 'contested'
  const release = async (): Promise<void> => {
    discard(join(directory, own + HELD))
    if (server) await stop(server)
    discard(join(directory, own))
    folder.close()
  }
  try {
    server = await listen(join(folder.path, own))
    let isAlone = true
    for (const name of socketsIn(directory).filter((other) => other !== own)) {
      if (await answers(join(folder.path, name))) {
        if (fs.existsSync(join(directory, name + HELD))) return 'held'
        isAlone = false
      } else for (const dead of [name + HELD, name]) discard(join(directory, dead))
    }
    // Between bind and listen our socket looked dead, and a rival may have removed it.
    if (!isAlone || !fs.existsSync(join(directory, own))) return 'contested'
    fs.chmodSync(join(directory, own), 0o666) // Another user must be able to see that it has died.
    fs.writeFileSync(join(directory, own + HELD), '')
    outcome = { release }
    return outcome
  } finally {
    if (typeof outcome === 'string') await release()
  }
}

/** A named pipe on Windows, an abstract socket on Linux: exclusive by nature, but unseen from another container. */
async function lockByName(directory: string): Promise<Lock | undefined> {
  try {
    const server = await listen(machineWideName(directory))
    return { release: () => stop(server) }
  } catch (error) {
    if (systemCode(error) === 'EADDRINUSE') return undefined
    throw error
  }
}

/** Every version of Node must arrive at the same name. */
function machineWideName(directory: string): string {
  // On Windows some releases of Node 22 and 24 give another `dev` for a path than for a descriptor.
  const file = fs.openSync(directory, 'r')
  try {
    const { dev, ino } = fs.fstatSync(file, { bigint: true })
    const name = `frugal-level-${dev}-${ino}`
    // Node 20 fills a shorter abstract name with zeros, which count, and later ones do not.
    return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`.padEnd(SOCKET_PATH_BYTES_ON_LINUX, '.')
  } finally {
    fs.closeSync(file)
  }
}

/** Another path to `directory`, short enough for a socket. */
function shortPath(directory: string): { path: string; close(): void } {
  const isShort = (path: string): boolean => Buffer.byteLength(path) <= MAX_FOLDER_BYTES
  if (isShort(directory)) return { path: directory, close: () => {} }
  if (fs.existsSync('/proc/self/fd')) {
    const file = fs.openSync(directory, 'r')
    return { path: `/proc/self/fd/${file}`, close: () => fs.closeSync(file) }
  }
  const name = randomName()
  const path = join(isShort(join(tmpdir(), name)) ? tmpdir() : '/tmp', name)
  fs.symlinkSync(directory, path)
  return { path, close: () => discard(path) }
}

function randomName(): string {
  return Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString('hex')
}

/** Node removes a socket when its thread ends normally, so a holder that never closed may leave only its mark. */
function socketsIn(directory: string): string[] {
  const names = fs.readdirSync(directory).map((name) => (name.endsWith(HELD) ? name.slice(0, -HELD.length) : name))
  return [...new Set(names)].filter((name) => SOCKET_NAME.test(name))
}

function discard(path: string): void {
  try {
    fs.unlinkSync(path)
  } catch {
    // It is gone already, or the next holder will remove it.
  }
}

function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref()
  return new Promise((resolve, reject) =>
    server.on('error', reject).listen({ path, exclusive: true }, () => resolve(server)),
  )
}

function stop(server: Server): Promise<void> {
  return new Promise((resolve) => server.close(() => resolve()))
}

/** Only a refusal proves death: a busy holder's queue may be full, and we may lack the right to ask. */
function answers(path: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const socket = connect(path, () => {
      socket.destroy()
      resolve(true)
    })
    socket.on('error', (error) => {
      const code = systemCode(error) ?? ''
      if (NOT_ASKED.includes(code)) reject(error)
      else resolve(!NO_LISTENER.includes(code))
    })
  })
}
