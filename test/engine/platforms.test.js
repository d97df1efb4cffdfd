// What other systems and other versions of Node do, played on Linux. It shows our answer, not that they do it.
import fs from 'node:fs'
import net from 'node:net'
import { join } from 'node:path'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { nodeFileSystem } from '../../dist/engine/io/node-file-system.js'
import { openStore, scratchFolder } from '../support/folders.js'

const REAL_PLATFORM = process.platform
const O_EXLOCK = 0x20

const failure = (code) => Object.assign(new Error(`${code}: played`), { code })
const play = (value) => Object.defineProperty(process, 'platform', { value })
const descriptors = () => fs.readdirSync('/dev/fd').length

afterEach(() => {
  play(REAL_PLATFORM)
  vi.restoreAllMocks()
  vi.unstubAllEnvs()
})

function failConnections(code) {
  vi.spyOn(net.Socket.prototype, 'connect').mockImplementation(function () {
    return this.destroy(failure(code))
  })
}

/** Returns the names that are listened on from now on. Each is refused as taken, or else with `folderCode`. */
function refuseListening(folderCode) {
  const names = []
  vi.spyOn(net.Server.prototype, 'listen').mockImplementation(function ({ path }) {
    if (!path.startsWith('/')) names.push(path)
    this.emit('error', failure(path.startsWith('/') ? folderCode : 'EADDRINUSE'))
  })
  return names
}

describe.runIf(REAL_PLATFORM === 'linux')('macOS', () => {
  function playFlock(refusal) {
    const { openSync, closeSync } = fs
    let holder
    play('darwin')
    vi.spyOn(fs, 'openSync').mockImplementation((path, flags, mode) => {
      if (typeof flags !== 'number' || (flags & O_EXLOCK) === 0) return openSync(path, flags, mode)
      if (refusal !== undefined || holder !== undefined) throw failure(refusal ?? 'EAGAIN')
      holder = openSync(path, 'r')
      return holder
    })
    vi.spyOn(fs, 'closeSync').mockImplementation((file) => {
      if (file === holder) holder = undefined
      closeSync(file)
    })
  }

  test('a holder whose queue is full, and so refuses connections, keeps its lock', async () => {
    playFlock()
    const folder = scratchFolder()
    const before = descriptors()
    const lock = await nodeFileSystem.lock(folder)
    failConnections('ECONNREFUSED')
    expect(await nodeFileSystem.lock(folder)).toBeUndefined()
    await lock.release()
    await (await nodeFileSystem.lock(folder)).release()
    expect(descriptors()).toBe(before)
  })

  test('a holder with only a socket is respected, and the flock is let go', async () => {
    const folder = scratchFolder()
    const lock = await nodeFileSystem.lock(folder)
    playFlock()
    expect(await nodeFileSystem.lock(folder)).toBeUndefined()
    await lock.release()
    await (await nodeFileSystem.lock(folder)).release()
  })

  test('with no flock the socket is still a lock', async () => {
    playFlock('ENOTSUP')
    const db = await openStore()
    await expect(openStore({}, db.location)).rejects.toMatchObject({ cause: { code: 'LEVEL_LOCKED' } })
  })

  test('a long folder is locked though there is no /proc and the temporary folder is long too', async () => {
    const long = join(scratchFolder(), 'x'.repeat(120))
    fs.mkdirSync(long)
    const { existsSync } = fs
    vi.spyOn(fs, 'existsSync').mockImplementation((path) => !path.startsWith('/proc') && existsSync(path))
    vi.stubEnv('TMPDIR', long)
    const lock = await nodeFileSystem.lock(long)
    onTestFinished(() => lock?.release())
    expect(lock).toBeDefined()
    expect(await nodeFileSystem.isLocked(long)).toBe(true)
  })
})

describe.runIf(REAL_PLATFORM === 'linux')('Windows', () => {
  test.each(['EPERM', 'EACCES', 'EBUSY'])('a flush outlasts a scanner that holds the manifest (%s)', async (code) => {
    const db = await openStore()
    await db.put('a', '1')
    play('win32')
    const rename = vi.spyOn(fs.promises, 'rename')
    rename.mockRejectedValueOnce(failure(code)).mockRejectedValueOnce(failure(code))
    await db.settle()
    expect(rename).toHaveBeenCalledTimes(3)
  })

  test('a rename that is refused for good is given up, and elsewhere at once', async () => {
    vi.spyOn(nodeFileSystem.clock, 'sleep').mockResolvedValue()
    const rename = vi.spyOn(fs.promises, 'rename').mockRejectedValue(failure('EPERM'))
    await expect(nodeFileSystem.rename('a', 'b')).rejects.toMatchObject({ code: 'EPERM' })
    expect(rename).toHaveBeenCalledTimes(1)
    play('win32')
    await expect(nodeFileSystem.rename('a', 'b')).rejects.toMatchObject({ code: 'EPERM' })
    expect(rename).toHaveBeenCalledTimes(11)
  })

  test('the pipe has the same name under a Node whose stat gives no device', async () => {
    const folder = scratchFolder()
    const { dev, ino } = fs.statSync(folder, { bigint: true })
    const names = refuseListening()
    play('win32')
    vi.spyOn(fs, 'statSync').mockReturnValue({ dev: 0n, ino })
    expect(await nodeFileSystem.lock(folder)).toBeUndefined()
    expect(names).toEqual([`\\\\.\\pipe\\frugal-level-${dev}-${ino}`])
  })
})

describe.runIf(REAL_PLATFORM === 'linux')('Linux', () => {
  test('where a folder holds no socket, the abstract name leaves Node nothing to pad', async () => {
    const names = refuseListening('EPERM')
    expect(await nodeFileSystem.lock(scratchFolder())).toBeUndefined()
    expect(names).toEqual([expect.stringMatching(/^\0[!-~]{107}$/)])
  })

  test.each(['ERR_ACCESS_DENIED', 'EMFILE'])('a reader that cannot ask (%s) is not told of a writer', async (code) => {
    const db = await openStore()
    await db.close()
    failConnections(code)
    await expect(db.open({ readOnly: true })).rejects.toMatchObject({
      cause: { code: 'LEVEL_IO_ERROR', cause: { code } },
    })
  })
})
