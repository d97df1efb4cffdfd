import { expect, test } from 'vitest'
import { Region, Span } from '../../dist/engine/bytes/region.js'
import { allocateChunk } from '../../dist/engine/memory/chunk.js'
import { Hand } from '../../dist/engine/memory/hand.js'
import { itemSize, Slabs } from '../../dist/engine/memory/slabs.js'

const BLOCK = 4000
const TABLE_ID = 1

/** Slabs that hold items of these lengths. Item n is filled with the byte n. */
function cacheOf(...layouts) {
  const slabs = new Slabs()
  const lengths = layouts.flat()
  let item = 0
  const all = layouts.map((layout) => {
    const slab = slabs.addSlab(allocateChunk())
    for (const length of layout) {
      const bytes = new Span().set(Region.of(Buffer.alloc(length, item)), 0, length)
      slabs.append(slab, TABLE_ID, item++, 0, 0, bytes)
    }
    return slab
  })
  const hand = new Hand(slabs, { tables: new Map([[TABLE_ID, { addResident: () => {} }]]) })
  const isWhole = (length, item) => {
    const span = slabs.find(TABLE_ID, item)
    return span?.region.bytes.subarray(span.start, span.end).equals(Buffer.alloc(length, item))
  }
  const makeRoom = () => {
    hand.look(all[1])
    hand.joinGaps(all[1], all[0], itemSize(BLOCK))
    hand.chooseVictims(itemSize(BLOCK))
    hand.drop(all[1])
    expect(all[1].freeBytes).toBeGreaterThanOrEqual(itemSize(BLOCK))
    expect(hand.deadBytes).toBe(0)
    return lengths.filter((length, item) => !isWhole(length, item)).length
  }
  return makeRoom
}

const sevenBlocks = Array(7).fill(BLOCK)

test('two gaps that make room for a block together cost no victim', () => {
  expect(cacheOf([...sevenBlocks, 1500], [900, ...sevenBlocks, 900, 900])()).toBe(0)
})

test('gaps that are too small together cost one', () => {
  expect(cacheOf([...sevenBlocks, 3900], [...sevenBlocks, 900, 900, 900])()).toBe(1)
})
