// Replay a seed with: npx vitest run test/engine/clear -t 'seed 3$'
import { expect, test } from 'vitest'
import { Random } from '../../dist/workloads/random.js'
import { SimulatedDisk } from '../simulation/disk.js'
import { openStore } from '../support/folders.js'

const keyAt = (index) => `k${String(index).padStart(5, '0')}`
const contentOf = async (db) => Object.fromEntries(await db.iterator().all())

function fill(db, count) {
  return db.batch(Array.from({ length: count }, (_, index) => ({ type: 'put', key: keyAt(index), value: 'old' })))
}

test.each([
  ['a put', (db) => db.put('k00001', 'new')],
  ['a synced put', (db) => db.put('k00001', 'new', { sync: true })],
  ['a batch', (db) => db.batch([{ type: 'put', key: 'k00001', value: 'new' }])],
  ['a chained batch', (db) => db.batch().put('k00001', 'new').write()],
])('%s made right after clear() survives it', async (_, write) => {
  const db = await openStore()
  await fill(db, 3)
  await Promise.all([db.clear(), write(db)])
  expect(await contentOf(db)).toEqual({ k00001: 'new' })
})

test('the same holds in a sublevel that is still opening', async () => {
  const db = await openStore()
  await db.sublevel('s').put('a', 'old')
  const sublevel = db.sublevel('s')
  await Promise.all([sublevel.clear(), sublevel.put('a', 'new')])
  expect(await contentOf(db)).toEqual({ '!s!a': 'new' })
})

test('a write made before clear() is deleted, though it still waits for its sync', async () => {
  const db = await openStore()
  await Promise.all([db.put('a', '1', { sync: true }), db.clear()])
  expect(await contentOf(db)).toEqual({})
})

test('once clear() resolves no old value shows, though the write that replaces it waits for its sync', async () => {
  const db = await new SimulatedDisk().open('/db')
  await fill(db, 1)
  const [cleared, put] = [db.clear(), db.put('k00000', 'new', { sync: true })]
  await cleared
  expect(db.getSync('k00000')).toBe('new')
  await put
})

test('with a snapshot, it deletes what was overwritten before the call and spares what is after', async () => {
  const db = await openStore()
  await fill(db, 3)
  const snapshot = db.snapshot()
  await Promise.all([
    db.put('k00000', 'before'),
    db.put('x', 'before'),
    db.clear({ snapshot }),
    db.put('k00001', 'after'),
  ])
  expect(await contentOf(db)).toEqual({ k00001: 'after', x: 'before' })
})

test('other writes do not wait for a long clear, and survive it after they have been compacted', async () => {
  const disk = new SimulatedDisk()
  disk.latencyMs = () => 0.01
  const db = await disk.open('/db', { io: 'async', maxFileSize: 10_000, blockSize: 256 })
  await fill(db, 10_000)
  await db.settle()
  let isOver = false
  const cleared = db.clear().then(() => {
    isOver = true
  })
  await db.put(keyAt(9999), 'new')
  await db.compactRange(keyAt(9999), keyAt(9999))
  expect(isOver).toBe(false)
  await cleared
  expect(await contentOf(db)).toEqual({ [keyAt(9999)]: 'new' })
})

test('a write that was rejected does not save its key', async () => {
  const disk = new SimulatedDisk()
  const db = await disk.open('/db')
  await fill(db, 2)
  disk.fail({ call: 'write', path: /flog$/, times: 1 })
  const outcomes = await Promise.allSettled([db.clear(), db.put('k00000', 'new')])
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected'])
  expect(await contentOf(db)).toEqual({})
})

test.each([1, 2, 3, 4])('clears and writes in flight end as if made one by one, seed %i', async (seed) => {
  const random = new Random(seed)
  const disk = new SimulatedDisk(seed)
  const options = { memoryBudget: '256KiB', writeBufferSize: 8000, maxFileSize: 8000, io: seed % 2 ? 'sync' : 'async' }
  const db = await disk.open('/db', options)
  const model = new Map()
  const anyKey = () => keyAt(random.below(4000))
  const write = (keys, value) => {
    for (const key of keys) model.set(key, value)
    const operations = keys.map((key) => ({ type: 'put', key, value }))
    return db.batch(operations, { sync: random.below(8) === 0 })
  }
  const clear = (limit) => {
    const range = { gte: keyAt(random.below(1000)), lt: keyAt(3000 + random.below(1000)), reverse: random.below(2) > 0 }
    const keys = [...model.keys()].filter((key) => key >= range.gte && key < range.lt).sort()
    for (const key of (range.reverse ? keys.reverse() : keys).slice(0, limit)) model.delete(key)
    return db.clear({ ...range, limit })
  }
  for (let round = 0; round < 2; round++) {
    const calls = Array.from({ length: 60 }, () => write(Array.from({ length: 100 }, anyKey), 'old'))
    // Only the first has a limit, since a later one would count keys that the first has yet to delete.
    calls.push(clear([1500, Infinity][random.below(2)]))
    for (let step = 0; step < 300; step++) {
      calls.push(
        step === 150 && round % 2 ? clear(Infinity) : write([anyKey(), anyKey(), anyKey()], `${round}.${step}`),
      )
      if (random.below(3) === 0) await disk.fileSystem.clock.sleep(random.float() * 4)
    }
    await Promise.all(calls)
    expect(await contentOf(db)).toEqual(Object.fromEntries(model))
  }
  await db.close()
  disk.losePower()
  expect(await contentOf(await disk.open('/db'))).toEqual(Object.fromEntries(model))
})
