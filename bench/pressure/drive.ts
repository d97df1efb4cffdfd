import { setImmediate } from 'node:timers/promises'
import { CodedError } from '../../filters/errors.js'
import type { Latencies } from '../latency.js'
import { fillValue } from './entries.js'
import { LOOKUP, type Operations, PUT } from './operations.js'

const OPERATIONS_PER_TURN = 500

/** The part of a Level store that operations need. */
export interface Target {
  getSync(key: Buffer): Buffer | undefined
  put(key: Buffer, value: Buffer): Promise<void>
  del(key: Buffer): Promise<void>
}

export interface DriveOptions {
  valueSize: number
  /** Gets the duration of each lookup. */
  latency?: Latencies
  /** Asked after each operation for something to wait for. */
  pause?: () => Promise<void> | undefined
  /** Asked every few hundred operations whether to end early. */
  isEnough?: () => boolean
}

/** Runs up to `count` operations one after another, checking every lookup's answer. Returns how many ran. */
export async function drive(db: Target, operations: Operations, count: number, options: DriveOptions): Promise<number> {
  const { valueSize, latency, pause, isEnough } = options
  const value = Buffer.alloc(valueSize)
  let done = 0
  while (done < count && operations.next()) {
    const { kind, key, version } = operations
    if (kind === LOOKUP) {
      const startMs = latency ? performance.now() : 0
      const found = db.getSync(key)
      latency?.record(performance.now() - startMs)
      if (version === 0 ? found !== undefined : !found?.equals(fillValue(value, key, version))) {
        throw wrongRead(key, version, found)
      }
    } else if (kind === PUT) await db.put(key, fillValue(value, key, version))
    else await db.del(key)
    const wait = pause?.()
    if (wait !== undefined) await wait
    if (++done % OPERATIONS_PER_TURN > 0) continue
    // Lookups alone never let the event loop turn, and a finished compaction is announced through it.
    await setImmediate()
    if (isEnough?.()) break
  }
  return done
}

function wrongRead(key: Buffer, version: number, found: Buffer | undefined): CodedError {
  const fault = version === 0 ? 'found an absent key' : found ? 'returned the wrong value' : 'missed a present key'
  return new CodedError('BENCH_WRONG_READ', `A lookup ${fault}: ${key.toString('hex', 0, 64)}`)
}
