// The large buffers of flushes and compactions, kept from one job to the next. They live long enough to reach the old
// generation, which the worker seldom collects, so dropping them made its memory grow with the size of the store.
import { Region } from '../bytes/region.js'

export const JOB_BUFFER_BYTES = 65536

const MAX_SPARES = 16
const spares: Region[] = []

export function takeJobBuffer(): Region {
  return spares.pop() ?? Region.allocate(JOB_BUFFER_BYTES)
}

export function giveJobBuffer(region: Region): void {
  if (region.length === JOB_BUFFER_BYTES && spares.length < MAX_SPARES) spares.push(region)
}
