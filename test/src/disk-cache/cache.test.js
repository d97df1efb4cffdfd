import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { describe, expect, it } from 'vitest'
import { DiskCache, FrugalLevel } from '../../../dist/src/index.js'
import { Random } from '../../../workloads/random.js'
import { scratchFolder } from '../../support/folders.js'
import { cachedKeys, coded, gate, MapStore, names, openCache } from './fixtures.js'

describe('entries', () => {
  it('are set, read, replaced and deleted in the order of the calls', async () => {
    const cache = openCache({ max: 10 })
    const calls = [cache.get('a'), cache.set('a', '1'), cache.get('a'), cache.set('a', '22'), cache.get('a')]
    calls.push(cache.set('', ''), cache.get(''), cache.delete('a'), cache.has('a'), cache.delete('a'))
    expect((await Promise.all(calls)).map(String).join()).toBe(
      'undefined,undefined,1,undefined,22,undefined,,true,false,false',
    )
    expect([cache.size, cache.calculatedSize]).toEqual([1, 0])
    expect(cache.stats()).toMatchObject({ hits: 3, misses: 1, evictions: 0 })
  })

  it('follow the encodings, and do not change with the buffer that was passed', async () => {
    const cache = openCache({ max: 10, keyEncoding: 'view', valueEncoding: 'json' })
    const key = Uint8Array.of(0, 255)
    const setting = cache.set(key, { list: [1, null] })
    key.fill(7)
    await setting
    expect(await cache.get(Uint8Array.of(0, 255))).toEqual({ list: [1, null] })
    expect(await cache.has(key)).toBe(false)
  })

  it('outlive a close, and not a clear', async () => {
    const folder = scratchFolder()
    const first = openCache({ max: 100, sync: true }, folder)
    for (const key of names(50)) first.set(key, 'value')
    await first.close()
    await expect(first.get('key0')).rejects.toEqual(coded('LEVEL_DATABASE_NOT_OPEN'))
    const second = openCache({ max: 100 }, folder)
    expect([await second.get('key49'), second.size]).toEqual(['value', 50])
    await Promise.all([second.set('before', '1'), second.clear(), second.set('after', '1')])
    expect(await cachedKeys(second, [...names(50), 'before', 'after'])).toEqual(['after'])
    expect([second.size, second.calculatedSize]).toEqual([1, 6])
  })
})

describe('bounds', () => {
  it.each([1, 3, 200])('hold at %i entries under concurrent sets', async (max) => {
    const cache = openCache({ max })
    const sizes = await Promise.all(names(500).map((key) => cache.set(key, 'value').then(() => cache.size)))
    expect(Math.max(...sizes)).toBe(max)
    expect(await cachedKeys(cache, names(500))).toHaveLength(max)
    expect(cache.stats().evictions).toBe(500 - max)
  })

  it('count bytes, and leave out an entry that could never fit', async () => {
    const cache = openCache({ maxSize: '1KB' })
    for (const key of names(10)) await cache.set(key, 'x'.repeat(96))
    expect([cache.size, cache.calculatedSize]).toEqual([10, 1000])
    await cache.set('key0', 'x'.repeat(997))
    expect([await cache.has('key0'), cache.size]).toEqual([false, 9])
    await cache.set('key5', 'x'.repeat(996))
    expect([await cache.has('key5'), cache.size, cache.calculatedSize]).toEqual([true, 1, 1000])
  })

  it('are met at open when they have been lowered', async () => {
    const folder = scratchFolder()
    const first = openCache({ max: 300 }, folder)
    for (const key of names(300)) await first.set(key, 'value')
    await first.close()
    expect(await cachedKeys(openCache({ max: 20 }, folder), names(300))).toHaveLength(20)
  })
})

describe('eviction', () => {
  it.each([{ max: 400 }, { maxSize: 400 * 12 }])('keeps the entries in use through a flood, with %o', async (bound) => {
    const cache = openCache(bound)
    const random = new Random(1)
    const hot = names(40).map(() => String(random.uint32()).padStart(10))
    for (const key of hot) await cache.set(key, 'ab')
    for (let n = 0; n < 3000; n++) {
      await cache.get(hot[n % hot.length])
      await cache.set(String(random.uint32()).padStart(10), 'ab')
    }
    const { misses, keysWalked, evictions, memory } = cache.stats()
    expect([misses, memory.recency]).toEqual([0, 400])
    expect(keysWalked / evictions).toBeLessThan(1.3)
  })

  it.each([
    ['in order', 0, 0],
    ['before other keys', 0, 30],
    ['slightly out of order', 7, 30],
  ])('does not trail ascending keys that arrive %s, and evict only the young', async (_, jitter, laterKeys) => {
    const cache = openCache({ max: 300 })
    const keyOf = (n) => String(n ^ jitter).padStart(6, '0')
    for (const key of names(laterKeys)) await cache.set(key, 'value')
    let hits = 0
    for (let n = 0; n < 3000; n++) {
      await cache.set(keyOf(n), 'value')
      if (n >= 100 && (await cache.get(keyOf(n - 100))) && n >= 2000) hits++
    }
    expect(hits).toBeGreaterThan(500)
    expect(await cachedKeys(cache, names(laterKeys))).toEqual([])
  })

  it('goes on from where the hand stood before a reopen', async () => {
    const folder = scratchFolder()
    for (const keys of [['b', 'd', 'f', 'h'], ['a'], ['c']]) {
      const cache = openCache({ max: 4 }, folder)
      for (const key of keys) await cache.set(key, 'value')
      await cache.close()
    }
    expect(await cachedKeys(openCache({ max: 4 }, folder), [...'abcdfh'])).toEqual([...'acfh'])
  })

  it.each([
    [300_000, 300_000],
    [1e9, 2 ** 19],
  ])('takes recency for %i entries out of the budget', async (max, recency) => {
    const cache = openCache({ max, memoryBudget: '1MiB' })
    for (const key of names(5000)) await cache.set(key, 'x'.repeat(300))
    const { memory } = cache.stats()
    expect(memory).toMatchObject({ budget: 2 ** 20, recency })
    expect(memory.peak).toBeGreaterThan(recency)
    expect(memory.peak).toBeLessThanOrEqual(2 ** 20)
  })
})

describe('fetch', () => {
  it('shares one load among concurrent callers, and caches it', async () => {
    const loads = []
    const cache = openCache({ max: 10, fetchMethod: async (key) => `${key}${loads.push(key)}` })
    expect(await Promise.all([...'aaba'].map((key) => cache.fetch(key)))).toEqual(['a1', 'a1', 'b2', 'a1'])
    expect([await cache.fetch('a'), await cache.get('b'), loads]).toEqual(['a1', 'b2', ['a', 'b']])
  })

  it('caches neither a failure nor an absent key', async () => {
    const outcomes = [() => Promise.reject(new Error('down')), () => undefined, () => 'up']
    const cache = openCache({ max: 10, fetchMethod: () => outcomes.shift()() })
    const shared = await Promise.allSettled([cache.fetch('a'), cache.fetch('a')])
    expect(shared.map((result) => result.reason.message)).toEqual(['down', 'down'])
    expect([await cache.fetch('a'), await cache.fetch('a')]).toEqual([undefined, 'up'])
  })

  it.each([
    ['set', (cache) => cache.set('a', 'newer'), 'newer'],
    ['delete', (cache) => cache.delete('a'), undefined],
    ['clear', (cache) => cache.clear(), undefined],
    ['close', (cache) => cache.close(), undefined],
  ])('does not cache a load that a %s overtakes', async (_, overtake, expected) => {
    const [folder, started, loaded] = [scratchFolder(), gate(), gate()]
    const cache = openCache({ max: 10, fetchMethod: () => started.resolve() ?? loaded }, folder)
    const fetching = cache.fetch('a')
    await started
    await overtake(cache)
    loaded.resolve('older')
    expect(await fetching).toBe('older')
    await cache.close()
    expect(await openCache({ max: 10 }, folder).get('a')).toBe(expected)
  })
})

describe('bad input', () => {
  it.each([
    ['options', undefined],
    ['max or maxSize', {}],
    ['max', { max: 0 }],
    ['max', { max: '10' }],
    ['maxSize', { maxSize: 'lots' }],
    ['maxSize', { maxSize: 0 }],
    ['memoryBudget', { max: 1, memoryBudget: '256KiB' }],
    ['ttl', { max: 1, ttl: 1000 }],
    ['fetchMethod', { max: 1, fetchMethod: 'url' }],
    ['backingStore.put', { max: 1, backingStore: new Map() }],
    ['backingStore', { max: 1, writeMode: 'back' }],
    ['writeMode', { max: 1, backingStore: new MapStore(), writeMode: 'behind' }],
    ['sync', { max: 1, sync: 'yes' }],
  ])('names a bad %s', (name, options) => {
    expect(() => new DiskCache(scratchFolder(), options)).toThrow(coded('LEVEL_INVALID_OPTION', name))
  })

  it('refuses an unknown encoding, and creates nothing', async () => {
    const folder = join(scratchFolder(), 'cache')
    expect(() => new DiskCache(folder, { max: 1, valueEncoding: 'yaml' })).toThrow(coded('LEVEL_ENCODING_NOT_FOUND'))
    await setTimeout(50)
    expect(existsSync(folder)).toBe(false)
  })

  it('refuses a bad key or value before it evicts or writes anything', async () => {
    const backingStore = new MapStore()
    const cache = openCache({ max: 1, valueEncoding: 'json', backingStore })
    await cache.set('k'.repeat(2 ** 20 - 1), 1)
    await expect(cache.set(null, 1)).rejects.toEqual(coded('LEVEL_INVALID_KEY'))
    await expect(cache.set('k'.repeat(2 ** 20), 1)).rejects.toEqual(coded('LEVEL_INVALID_KEY', 'limit'))
    await expect(cache.set('key', undefined)).rejects.toEqual(coded('LEVEL_INVALID_VALUE'))
    await expect(cache.set('key', 1n)).rejects.toEqual(coded('LEVEL_INVALID_VALUE', 'BigInt'))
    expect([cache.size, backingStore.writes]).toEqual([1, 1])
  })

  it('leaves an ordinary store untouched', async () => {
    const db = new FrugalLevel(scratchFolder())
    await db.put('email', 'precious')
    await db.close()
    await expect(openCache({ max: 1 }, db.location).clear()).rejects.toEqual(coded('CACHE_NOT_A_CACHE'))
    await db.open()
    expect(await db.iterator().all()).toEqual([['email', 'precious']])
    await db.close()
  })

  it('refuses a folder that another cache has open', async () => {
    const folder = scratchFolder()
    await openCache({ max: 1 }, folder).open()
    await expect(openCache({ max: 1 }, folder).get('a')).rejects.toMatchObject({ cause: { code: 'LEVEL_LOCKED' } })
  })
})
