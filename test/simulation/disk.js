// A disk in memory behind the engine's FileSystem interface:
//
//   const disk = new SimulatedDisk(seed)
//   const db = await disk.open('/db', options)    or pass disk.fileSystem under internalOptions yourself
//   disk.fail({ call: 'sync', path: /flog$/ })
//   disk.losePower()                              or disk.kill(); then drop `db`, whose promises never settle
import { basename, dirname } from 'node:path'
import { FrugalLevel } from '../../dist/src/index.js'
import { internalOptions } from '../../dist/src/internal.js'
import { Random } from '../../dist/workloads/random.js'
import { VirtualClock } from './clock.js'
import { File, Folder } from './storage.js'

export function systemError(code, call, path) {
  return Object.assign(new Error(`${code}: simulated, ${call} '${path}'`), { code })
}

const DEAD = systemError('EIO', 'any call by a dead process', '')

export class SimulatedDisk {
  root = new Folder()
  /** Writes beyond this many bytes in all get ENOSPC. */
  capacity = Infinity
  openFileLimit = 1024
  /** The share of reads and writes that come up short. */
  shortShare = 0
  /** Sees each call before it takes effect, and may crash the disk. It fails the call by returning `{ code, lands }`. */
  onCall = (_call, _path) => undefined
  /** How long a call in the thread pool takes. Now and then it is long enough for whole flushes to overtake it. */
  latencyMs = (_call, _path) => 0.05 * 2 ** (this.random.float() * (this.random.below(8) === 0 ? 12 : 5))
  #rules = new Set()
  #process

  constructor(seed = 1) {
    this.random = new Random(seed, 1)
  }

  /** The running process's view of the disk. After a crash this starts the next process. */
  get fileSystem() {
    this.#process ??= new SimulatedProcess(this)
    return this.#process
  }

  async open(location, options = {}) {
    const db = new FrugalLevel(location, { ...options, [internalOptions]: { fileSystem: this.fileSystem } })
    await db.open()
    return db
  }

  /**
   * Fails the calls named `call` whose path matches, after letting `skip` of them through. With `lands` they take
   * effect all the same. Returns the rule, which counts its `hits` and ends with `heal()`.
   */
  fail({ call, path = /./, code = 'EIO', times = Infinity, skip = 0, lands = false }) {
    const rule = { call, path, code, times, skip, lands, hits: 0, heal: () => this.#rules.delete(rule) }
    this.#rules.add(rule)
    return rule
  }

  /** The process dies. The kernel keeps all that it was given, synced or not. */
  kill() {
    this.#process?.die()
    this.#process = undefined
  }

  losePower() {
    this.kill()
    this.root.losePower(this.random)
  }

  /** The file or folder at `path`, if any. */
  find(path) {
    let node = this.root
    for (const name of path.split('/')) if (name !== '') node = node?.entries?.get(name)
    return node
  }

  list(directory) {
    return [...this.find(directory).entries.keys()].sort()
  }

  readFile(path) {
    return Buffer.from(this.find(path).bytes)
  }

  /** Puts a durable file at `path`, or with no bytes removes it. Its folder must exist. */
  setFile(path, bytes) {
    const file = bytes && new File()
    const folder = this.find(dirname(path))
    file?.write(0, bytes)
    file?.sync()
    folder.set([basename(path), file])
    folder.sync()
  }

  faultOf(call, path) {
    const fault = this.onCall(call, path)
    if (fault !== undefined) return fault
    for (const rule of this.#rules) {
      if (rule.call !== call || !rule.path.test(path) || rule.hits >= rule.times || rule.skip-- > 0) continue
      rule.hits++
      return rule
    }
  }
}

class SimulatedProcess {
  isNative = false
  isDead = false
  /** Open files by descriptor. */
  handles = new Map()
  locks = new Set()
  #disk

  constructor(disk) {
    this.#disk = disk
    this.clock = new VirtualClock([0.001, 0.02, 0.3][disk.random.below(3)])
  }

  die() {
    this.isDead = true
    this.clock.stop()
  }

  openFileLimit() {
    return this.#disk.openFileLimit
  }

  open(path, mode) {
    return this.#now(mode === 'read' ? 'open' : 'create', path, () => {
      if (this.handles.size >= this.openFileLimit()) throw systemError('EMFILE', 'open', path)
      if (mode === 'create') {
        if (this.#disk.find(path) === undefined) this.#parent(path).set([basename(path), new File()])
        else this.#disk.find(path).empty()
      }
      // The lowest free number, as a kernel gives, so that a descriptor used after its close meets another file.
      let descriptor = 3
      while (this.handles.has(descriptor)) descriptor++
      this.handles.set(descriptor, { file: this.#existing(path), path, mode })
      return descriptor
    })
  }

  close(descriptor) {
    const { path } = this.#handle(descriptor)
    this.handles.delete(descriptor)
    this.#now('close', path, () => {})
  }

  size(descriptor) {
    const { file, path } = this.#handle(descriptor)
    return this.#now('size', path, () => file.size)
  }

  read(descriptor, ...range) {
    const handle = this.#handle(descriptor, 'read')
    return this.#now('read', handle.path, () => this.#copy(handle.file, ...range))
  }

  readAsync(descriptor, ...range) {
    const handle = this.#handle(descriptor, 'read')
    return this.#later('read', handle.path, () => this.#copy(this.#stillOpen(descriptor, handle), ...range))
  }

  write(descriptor, from, start, length, position) {
    const { file, path } = this.#handle(descriptor, 'create')
    return this.#now('write', path, () => {
      const { capacity, root } = this.#disk
      const room = capacity === Infinity ? length : file.size - position + Math.max(0, capacity - root.size)
      if (room <= 0) throw systemError('ENOSPC', 'write', path)
      const count = Math.min(room, this.#shortened(length))
      file.write(position, from.subarray(start, start + count))
      return count
    })
  }

  sync(descriptor) {
    const handle = this.#handle(descriptor, 'create')
    const { changeCount } = handle.file
    return this.#later(
      'sync',
      handle.path,
      () => this.#stillOpen(descriptor, handle).sync(changeCount),
      () => handle.file.failSync(changeCount, this.#disk.random),
    )
  }

  list(directory) {
    return this.#later('list', directory, () => [...this.#folder(directory).entries.keys()])
  }

  rename(from, to) {
    return this.#later('rename', to, () => {
      const pairs = [
        [basename(from), undefined],
        [basename(to), this.#existing(from)],
      ]
      if (dirname(from) === dirname(to)) return this.#parent(to).set(...pairs)
      this.#parent(to).set(pairs[1])
      this.#parent(from).set(pairs[0])
    })
  }

  link(from, to) {
    return this.#later('link', to, () => {
      if (this.#disk.find(to) !== undefined) throw systemError('EEXIST', 'link', to)
      this.#parent(to).set([basename(to), this.#existing(from)])
    })
  }

  remove(path) {
    return this.#later('remove', path, () => {
      this.#existing(path)
      this.#parent(path).set([basename(path), undefined])
    })
  }

  makeDirectory(directory) {
    const make = (path) => {
      if (this.#disk.find(path) !== undefined) return
      make(dirname(path))
      this.#parent(path).set([basename(path), new Folder()])
    }
    return this.#later('makeDirectory', directory, () => make(directory))
  }

  removeDirectory(directory) {
    return this.#later('removeDirectory', directory, () => {
      if (this.#folder(directory).entries.size > 0) throw systemError('ENOTEMPTY', 'rmdir', directory)
      this.#parent(directory).set([basename(directory), undefined])
    })
  }

  syncDirectory(directory) {
    const changeCount = this.#disk.find(directory)?.changeCount
    return this.#later('syncDirectory', directory, () => this.#folder(directory).sync(changeCount))
  }

  lock(directory) {
    return this.#later('lock', directory, () => {
      const folder = this.#folder(directory)
      if (this.locks.has(folder)) return undefined
      this.locks.add(folder)
      return { release: async () => void this.locks.delete(folder) }
    })
  }

  isLocked(directory) {
    return this.#later('isLocked', directory, () => this.locks.has(this.#folder(directory)))
  }

  /** Code that was running when its process died runs on to its next wait, but no longer reaches the disk. */
  #now(call, path, effect, onFailure) {
    const fault = this.isDead ? undefined : this.#disk.faultOf(call, path)
    if (this.isDead) throw DEAD
    if (fault === undefined) return effect()
    if (fault.lands) effect()
    else onFailure?.()
    throw systemError(fault.code, call, path)
  }

  /** The call takes effect after one delay, and its caller hears of it after another. */
  #later(call, path, effect, onFailure) {
    const delay = (task) => this.clock.schedule(this.#disk.latencyMs(call, path), task)
    return new Promise((resolve, reject) =>
      this.clock.scheduleQuiet(this.#disk.latencyMs(call, path), () => {
        try {
          const result = this.#now(call, path, effect, onFailure)
          delay(() => resolve(result))
        } catch (error) {
          delay(() => reject(error))
        }
      }),
    )
  }

  #copy(file, into, start, length, position) {
    const bytes = file.bytes.subarray(position, position + this.#shortened(length))
    into.set(bytes, start)
    return bytes.length
  }

  #shortened(length) {
    const { random, shortShare } = this.#disk
    return shortShare > 0 && length > 1 && random.float() < shortShare ? 1 + random.below(length - 1) : length
  }

  #handle(descriptor, mode) {
    const handle = this.handles.get(descriptor)
    if (handle === undefined || (mode !== undefined && handle.mode !== mode)) this.#misuse(descriptor)
    return handle
  }

  #stillOpen(descriptor, handle) {
    if (this.handles.get(descriptor) !== handle) this.#misuse(descriptor)
    return handle.file
  }

  /** Thrown outside the engine too, where none of its `catch` blocks can hide it. */
  #misuse(descriptor) {
    const error = new Error(`Descriptor ${descriptor} was used after it was closed`)
    queueMicrotask(() => {
      throw error
    })
    throw error
  }

  #existing(path) {
    const node = this.#disk.find(path)
    if (node === undefined) throw systemError('ENOENT', 'open', path)
    return node
  }

  #folder(path) {
    const node = this.#existing(path)
    if (!(node instanceof Folder)) throw systemError('ENOTDIR', 'open', path)
    return node
  }

  #parent(path) {
    return this.#folder(dirname(path))
  }
}
