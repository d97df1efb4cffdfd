// A batch with no hook, listener or sublevel takes a shorter path. A 'write' listener forces the other one.
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { FrugalLevel } from '../../dist/src/index.js'
import { openStore, scratchFolder } from '../support/folders.js'

const put = (key, value, more) => ({ type: 'put', key, value, ...more })
const del = (key) => ({ type: 'del', key })
const failing = {
  name: 'failing',
  format: 'utf8',
  encode: (value) => (value === 'bad' ? JSON.parse('{') : value),
  decode: String,
}

const CASES = {
  'puts and deletes, in order': [[put('a', '1'), del('a'), put('b', 2), del('old'), put('', '')]],
  'encodings in the options': [[put('6869', { n: 1 })], { keyEncoding: 'hex', valueEncoding: 'json', sync: true }],
  'encodings in an operation': [[put('a', [1], { valueEncoding: 'json' }), put('b', [1])]],
  'an operation that undoes an option': [[put('a', 'x', { valueEncoding: undefined })], { valueEncoding: 'json' }],
  'a type in the options': [[{ key: 'a', value: '1' }], { type: 'put' }],
  'null for options': [[put('a', '1')], null],
  'an unknown encoding': [[put('a', '1')], { valueEncoding: 'none' }],
  'an unknown encoding that is not used': [[del('old')], { valueEncoding: 'none' }],
  'an encoding that throws half way': [[put('a', '1'), put('b', 'bad')], { valueEncoding: failing }],
  'a missing value': [[put('a', '1'), put('b')]],
  'a missing key': [[put('a', '1'), del(null)]],
  'a wrong type': [[put('a', '1'), { type: 'get', key: 'a' }]],
  'a hole': [[put('a', '1'), undefined]],
  'a key over the limit': [[put('a', '1'), put('k'.repeat(2 ** 20 + 1), '1')]],
  'no array': [undefined],
}

async function outcomeOf(db, given) {
  await db.put('old', 'value')
  const error = await db.batch(...given).catch(({ name, code, message }) => ({ name, code, message }))
  await db.batch([put('next', 'batch')])
  return { error, entries: await db.iterator().all() }
}

test.each(Object.keys(CASES))('both paths agree on %s', async (name) => {
  const watched = await openStore()
  watched.on('write', () => {})
  expect(await outcomeOf(await openStore(), CASES[name])).toEqual(await outcomeOf(watched, CASES[name]))
})

test('an encoding may write a batch of its own', async () => {
  const db = await openStore()
  const inner = []
  const encode = (value) => {
    inner.push(db.batch([put(`seen ${value}`, '')]))
    return value
  }
  await db.batch([put('a', '1'), put('b', '2')], { valueEncoding: { ...failing, encode } })
  await Promise.all(inner)
  expect(await db.keys().all()).toEqual(['a', 'b', 'seen 1', 'seen 2'])
})

test('a subclass sees every batch', async () => {
  const sizes = []
  class Counting extends FrugalLevel {
    _batch(operations, options) {
      sizes.push(operations.length)
      return super._batch(operations, options)
    }
  }
  const db = new Counting(join(scratchFolder(), 'db'))
  onTestFinished(() => db.close())
  await db.open()
  await db.batch([put('a', '1'), del('b')])
  expect(sizes).toEqual([2])
})
