import { join } from 'node:path'
import { ClassicLevel } from 'classic-level'
import { describe, expect, it } from 'vitest'
import { FrugalLevel } from '../../dist/src/index.js'
import { openStore, scratchFolder } from '../support/folders.js'

/** Makes the same calls on a new store of each kind. Both must give `expected`. */
async function expectOfBoth(calls, expected) {
  for (const Level of [ClassicLevel, FrugalLevel]) {
    const db = new Level(join(scratchFolder(), 'db'))
    try {
      await db.open()
      expect(await calls(db), Level.name).toEqual(expected)
    } finally {
      await db.close()
    }
  }
}

const untouched = (format) => ({ name: `untouched-${format}`, format, encode: (data) => data, decode: (data) => data })

function fill(db, count) {
  const keys = Array.from({ length: count }, (_, index) => `k${String(index).padStart(4, '0')}`)
  return db.batch(keys.map((key) => ({ type: 'put', key, value: key.repeat(40) })))
}

describe('as in classic-level', () => {
  it('a range that runs backward has no size', () =>
    expectOfBoth(
      async (db) => {
        await fill(db, 300)
        await db.compactRange('a', 'z')
        return [await db.approximateSize('k0250', 'k0010'), (await db.approximateSize('k0010', 'k0250')) > 0]
      },
      [0, true],
    ))

  it('clear deletes nothing below a bound that encodes to nothing', () =>
    expectOfBoth(
      async (db) => {
        await fill(db, 2)
        await db.clear({ keyEncoding: 'json', lt: undefined })
        await db.clear({ keyEncoding: 'json', lte: undefined })
        return db.keys().all()
      },
      ['k0000', 'k0001'],
    ))

  it('any view that an encoding returns stands for its bytes', () => {
    const options = { keyEncoding: untouched('view'), valueEncoding: untouched('view') }
    const wide = (text) => new Uint16Array(Uint8Array.from(Buffer.from(text)).buffer)
    const part = (text) => new DataView(Uint8Array.from(Buffer.from(`-${text}-`)).buffer, 1, text.length)
    return expectOfBoth(
      async (db) => {
        await db.put(wide('aa'), part('11'), options)
        await db.batch([{ type: 'put', key: part('bb'), value: wide('22') }], options)
        await db.batch().put(wide('cc'), wide('33'), options).put('dd', '44').del(part('dd'), options).write()
        const iterator = db.iterator({ ...options, lt: part('cc') })
        iterator.seek(wide('bb'))
        return {
          all: await db.iterator().all(),
          sought: (await iterator.all()).flat().map(String),
          got: (await db.getMany([wide('aa'), part('cc')], options)).map(String),
          has: [await db.has(wide('bb'), options), ...(await db.hasMany([part('bb')], options))],
        }
      },
      {
        all: [
          ['aa', '11'],
          ['bb', '22'],
          ['cc', '33'],
        ],
        sought: ['bb', '22'],
        got: ['11', '33'],
        has: [true, true],
      },
    )
  })

  it('only what an iterator returns counts toward its high-water mark', () =>
    expectOfBoth(
      async (db) => {
        await fill(db, 300)
        const iterators = [db.iterator(), db.keys(), db.values(), db.iterator({ values: false })]
        return Promise.all(iterators.map(async (iterator) => (await iterator.nextv(1000)).length))
      },
      [80, 300, 82, 300],
    ))

  it('a view has its ArrayBuffer to itself', () =>
    expectOfBoth(
      async (db) => {
        const options = { keyEncoding: 'view', valueEncoding: 'view' }
        await db.put('a', '12')
        const views = [await db.get(Buffer.from('a'), options), ...(await db.iterator(options).next())]
        return views.map((view) => view.buffer.byteLength)
      },
      [2, 1, 2],
    ))

  it('getProperty knows seven levels', () =>
    expectOfBoth(
      (db) => [0, 6, 7].map((level) => db.getProperty(`leveldb.num-files-at-level${level}`)),
      ['0', '0', ''],
    ))

  it('getProperty refuses a closed store', () =>
    expectOfBoth(
      async (db) => {
        await db.close()
        return (async () => db.getProperty('leveldb.stats'))().catch(({ code, message }) => [code, message])
      },
      ['LEVEL_DATABASE_NOT_OPEN', 'Database is not open'],
    ))
})

describe('unlike classic-level', () => {
  it('clear deletes the empty key when it is the only one', async () => {
    const db = await openStore()
    await db.put('', '1')
    await db.clear()
    expect(await db.keys().all()).toEqual([])
  })

  it('a limit or a high-water mark is not cut to 32 bits', async () => {
    const db = await openStore()
    await fill(db, 300)
    expect(await db.iterator({ limit: 2 ** 32 + 1, highWaterMarkBytes: Infinity }).nextv(1000)).toHaveLength(300)
  })

  it('an encoding that returns neither text nor bytes is refused by every call', async () => {
    const db = await openStore()
    const options = { keyEncoding: untouched('utf8') }
    await db.put('a', '1')
    const calls = [
      () => db.get(5, options),
      () => db.getSync(5, options),
      () => db.getMany([5], options),
      () => db.has(5, options),
      () => db.hasMany([5], options),
      () => db.put(5, '1', options),
      () => db.del(5, options),
      () => db.keys({ ...options, gt: 5 }),
      () => db.keys(options).seek(5),
      () => db.clear({ ...options, gt: 5 }),
      () => db.approximateSize(5, 6, options),
    ]
    for (const call of calls)
      await expect((async () => call())(), String(call)).rejects.toMatchObject({ code: 'LEVEL_INVALID_KEY' })
    expect(await db.keys().all()).toEqual(['a'])
  })
})
