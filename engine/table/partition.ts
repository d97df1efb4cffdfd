// A partition describes a run of blocks:
//
//   slice of module 0   slice of module 1   ...   index slice
//
// Each slice, like the top index, is followed by its checksum (u32), so it can be read and kept alone. A module slice's
// length follows from the number of keys, which the top index holds.
import { moduleBytes } from '../../filters/bloom-module.js'
import { type Region, Span } from '../bytes/region.js'
import { Damage } from '../errors.js'
import { checksum } from '../kernel/kernel.js'
import type { FilterShape } from './filter-shape.js'

export const CHECKSUM_BYTES = 4

const slice = new Span()

/** Where slice `index` starts in a partition of `keys` keys. The index slice follows the last module's. */
export function sliceOffset(shape: FilterShape, keys: number, index: number): number {
  let offset = 0
  for (let module = 0; module < index; module++) offset += moduleBytes(shape.modules[module], keys) + CHECKSUM_BYTES
  return offset
}

/** Puts its checksum after the slice `region[start, end)`. */
export function sealSlice(region: Region, start: number, end: number, seed: number): void {
  region.view.setInt32(end, checksum(region, start, end, seed), true)
}

/** Checks the slice and checksum at `region[start, end)`, and returns the slice alone. */
export function checkSlice(region: Region, start: number, end: number, seed: number): Span {
  const sliceEnd = end - CHECKSUM_BYTES
  if (sliceEnd <= start || region.view.getInt32(sliceEnd, true) !== checksum(region, start, sliceEnd, seed)) {
    throw new Damage('a filter or index slice has a wrong checksum')
  }
  return slice.set(region, start, sliceEnd)
}
