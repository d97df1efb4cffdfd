/** Time and turns of the event loop. A simulated disk brings its own, so that its runs repeat exactly. */
export interface Clock {
  /** Milliseconds since some fixed moment. */
  now(): number
  /** Resolves once timers and I/O have had a turn. */
  nextTurn(): Promise<void>
  sleep(ms: number): Promise<void>
  /** Calls `task` later without keeping the process alive. Returns a function that cancels it. */
  later(ms: number, task: () => void): () => void
}

export interface Lock {
  release(): Promise<void>
}

/**
 * The engine's one door to the disk. Calls fail as Node's do, with an error whose `code` is the system's.
 * Reads and writes may be short. Bytes are durable only after `sync`, and names only after `syncDirectory`.
 */
export interface FileSystem {
  readonly clock: Clock
  /** Whether a worker thread, using Node's own `fs`, sees the same files. If not, jobs run on this thread. */
  readonly isNative: boolean
  /** How many files the process may have open. */
  openFileLimit(): number

  /** Opens a file to read, or creates an empty one to write. Returns its descriptor. */
  open(path: string, mode: 'read' | 'create'): number
  close(file: number): void
  size(file: number): number
  /** Returns the number of bytes read, 0 at the end of the file. */
  read(file: number, into: Uint8Array, start: number, length: number, position: number): number
  readAsync(file: number, into: Uint8Array, start: number, length: number, position: number): Promise<number>
  write(file: number, from: Uint8Array, start: number, length: number, position: number): number
  sync(file: number): Promise<void>

  list(directory: string): Promise<string[]>
  rename(from: string, to: string): Promise<void>
  link(from: string, to: string): Promise<void>
  remove(path: string): Promise<void>
  /** Makes a folder and its parents, unless they exist. */
  makeDirectory(directory: string): Promise<void>
  /** Removes an empty folder. */
  removeDirectory(directory: string): Promise<void>
  syncDirectory(directory: string): Promise<void>

  /** Takes the folder's lock, which dies with its process. Resolves to nothing if another holder is alive. */
  lock(directory: string): Promise<Lock | undefined>
  /** Whether a holder is alive. Writes nothing in the folder. */
  isLocked(directory: string): Promise<boolean>
}
