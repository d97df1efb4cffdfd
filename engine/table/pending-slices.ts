import { moduleAdd, moduleBytes, moduleSalt } from '../../filters/bloom-module.js'
import { EMPTY_REGION, Span } from '../bytes/region.js'
import type { FilterShape } from './filter-shape.js'
import { giveJobBuffer, takeJobBuffer } from './job-buffers.js'

/** A table's filter and index slices, which wait here until its last block is written. */
export class PendingSlices {
  private region = EMPTY_REGION
  private readonly ends: number[] = []

  /** Adds the slice of each module over `digests`, which holds each key's two halves. */
  addModules(shape: FilterShape, tableNumber: number, digests: Int32Array): void {
    for (const [index, module] of shape.modules.entries()) {
      const length = moduleBytes(module, digests.length / 2)
      const start = this.reserve(length)
      const bits = this.region.bytes.fill(0, start, start + length)
      const salt = moduleSalt(tableNumber, index)
      for (let at = 0; at < digests.length; at += 2)
        moduleAdd(bits, start, length, module.probes, salt, digests[at], digests[at + 1])
    }
  }

  add(slice: Uint8Array): void {
    const start = this.reserve(slice.length)
    this.region.bytes.set(slice, start)
  }

  /** Hands over each slice in turn, and forgets them. */
  drain(take: (slice: Span) => void): void {
    const slice = new Span()
    for (const end of this.ends.splice(0)) take(slice.set(this.region, slice.end, end))
    giveJobBuffer(this.region)
    this.region = EMPTY_REGION
  }

  private reserve(length: number): number {
    const start = this.ends.at(-1) ?? 0
    this.region = (this.region === EMPTY_REGION ? takeJobBuffer() : this.region).grownTo(start + length, start)
    this.ends.push(start + length)
    return start
  }
}
