import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { ClassicLevel } from 'classic-level'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toRange } from '../../cli/store/range.js'
import { FrugalLevel } from '../../dist/src/index.js'
import { openStore } from '../support/folders.js'
import { entriesOf, fill, fingerprint, workspace } from './harness.js'

const numbered = (count) => Array.from({ length: count }, (_, i) => [`key${String(i).padStart(6, '0')}`, `value ${i}`])

test('keys and values stay as typed', async () => {
  const { run, path } = workspace()
  expect(run(['put', 'db', '007', '1e3'])).toMatchObject({ status: 0, stdout: '' })
  run(['put', 'db', '-x', '-'])
  run(['put', 'db', '', '"quoted"'])
  run(['put', 'db', '--json', 'true', 'help'])
  run(['put', 'db', '--', '--help', '--no-json'])
  const entries = await entriesOf(path('db'))
  expect(entries).toEqual([
    ['', '"quoted"'],
    ['--help', '--no-json'],
    ['-x', '-'],
    ['007', '1e3'],
    ['true', 'help'],
  ])
  expect(run(['get', 'db', '007'])).toMatchObject({ status: 0, stdout: '1e3\n' })
  expect(run(['scan', 'db', '--gte', '-x', '--lt=1e3', '--keys-only']).stdout).toBe('-x\n007\n')
  expect(run(['del', 'db', '--', ...entries.map(([key]) => key)]).status).toBe(0)
  expect(await entriesOf(path('db'))).toEqual([])
})

test('a missing key exits 1', async () => {
  const { run, path } = workspace()
  await fill(path('db'), [['a', '1']])
  expect(run(['get', 'db', 'b'])).toMatchObject({ status: 1, stdout: '' })
  expect(run(['del', 'db', 'a', 'b', '--json'])).toMatchObject({ status: 1, stdout: '{"deleted":1,"missing":["b"]}\n' })
  expect(run(['get', 'db', 'a', '--json'])).toMatchObject({ status: 1, stdout: 'null\n' })
})

test('del counts a key once, however it is spelt', async () => {
  const { run, path } = workspace()
  await fill(path('db'), [['j', '1']])
  expect(run(['del', 'db', '6a', '6A', '--key-encoding', 'hex', '--json']).stdout).toBe('{"deleted":1,"missing":[]}\n')
})

test('binary values go in by --file and come out by --raw', () => {
  const { run } = workspace()
  const bytes = Buffer.from([0x1f, 0x8b, 0, 0xff, 10])
  run(['put', 'db', '00ff', '--key-encoding', 'hex', '--file', '-'], bytes)
  expect(run(['get', 'db', 'AP8=', '--key-encoding', 'base64', '--raw']).bytes).toEqual(bytes)
  expect(run(['scan', 'db']).stdout).toBe('\\x00\\xff\t\\x1f\\x8b\\x00\\xff\\n\n')
  expect(JSON.parse(run(['scan', 'db', '--json', '--value-encoding', 'hex']).stdout)).toEqual({
    key: 'AP8=',
    keyEncoding: 'base64',
    value: '1f8b00ff0a',
    valueEncoding: 'hex',
  })
})

test('control characters are never printed raw', async () => {
  const { run, path } = workspace()
  await fill(path('db'), [
    ['a', '\x1b]0;title\x07 \x9b2J \r é'],
    ['\u202eb', '\r'],
  ])
  for (const args of [
    ['get', 'db', 'a'],
    ['scan', 'db'],
    ['export', 'db'],
    ['export', 'db', '--format', 'csv'],
  ]) {
    const { status, stdout } = run(args)
    expect(status).toBe(0)
    expect(stdout.replace(/[\t\n]/g, '')).toMatch(/^[^\p{Cc}\u202e]+$/u)
  }
})

test('scan takes a prefix, bounds, a direction and a limit', async () => {
  const { run, path } = workspace()
  await fill(path('db'), numbered(3000))
  expect(run(['scan', 'db', '--prefix', 'key00012', '--lte', 'key000125', '--reverse', '--limit', '2']).stdout).toBe(
    'key000125\tvalue 125\nkey000124\tvalue 124\n',
  )
  expect(run(['scan', 'db', '--keys-only', '--json']).stdout.split('\n')).toHaveLength(3001)
})

test('a range holds exactly the keys that satisfy every bound', () => {
  const hex = fc.array(fc.constantFrom('00', '01', 'fe', 'ff'), { maxLength: 3 }).map((bytes) => bytes.join(''))
  const bounds = fc.record({ prefix: hex, gt: hex, gte: hex, lt: hex, lte: hex }, { requiredKeys: [] })
  const property = fc.property(bounds, hex, (given, key) => {
    const { prefix = '', gt, gte = '', lt, lte } = given
    const range = toRange({ ...given, keyEncoding: 'hex' })
    const inRange = key >= (range.gte?.toString('hex') ?? '') && (!range.lt || key < range.lt.toString('hex'))
    expect(inRange).toBe(key.startsWith(prefix) && key >= gte && !(key <= gt || key >= lt || key > lte))
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})

test('only put and import create a store', () => {
  const { run, path } = workspace()
  mkdirSync(path('other'))
  writeFileSync(path('other', 'notes.txt'), 'mine')
  for (const [command, ...rest] of [['get', 'a'], ['del', 'a'], ['stats'], ['compact'], ['verify'], ['repair']]) {
    expect(run([command, 'other', ...rest]), command).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/other.*\[LEVEL_\w+\]/),
    })
  }
  expect(run(['checkpoint', 'none', 'copy']).stderr).toContain('There is no store at none: no such folder')
  expect(readdirSync(path(), { recursive: true })).toHaveLength(2)
})

test('reading commands change nothing on disk', async () => {
  const { run, path } = workspace()
  run(['put', 'db', 'a', 'still in the log'])
  const before = fingerprint(path('db'))
  for (const [command, ...rest] of [
    ['get', 'a'],
    ['scan'],
    ['stats'],
    ['verify'],
    ['export'],
    ['checkpoint', 'copy'],
  ]) {
    expect(run([command, 'db', ...rest]), command).toMatchObject({ status: 0, stderr: '' })
  }
  expect(fingerprint(path('db'))).toEqual(before)
  expect(await entriesOf(path('copy'))).toEqual([['a', 'still in the log']])
})

test('a store that a program has open is refused as locked', async () => {
  const { run, path } = workspace()
  const db = new FrugalLevel(path('db'))
  await db.open()
  expect(run(['get', 'db', 'a'])).toMatchObject({ status: 2, stderr: expect.stringContaining('[LEVEL_LOCKED]') })
  await db.close()
})

test('a LevelDB folder is refused untouched, with the command that imports it', async () => {
  const { run, path } = workspace()
  await fill(path('old'), [['a', '1']], {}, ClassicLevel)
  const before = fingerprint(path('old'))
  for (const [command, ...rest] of [['put', 'a', '2'], ['scan'], ['verify'], ['repair']]) {
    expect(run([command, 'old', ...rest]), command).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('frugal-level import'),
    })
  }
  expect(fingerprint(path('old'))).toEqual(before)
})

test('stats shows the tree, and a budget in which no filter or index is read twice', async () => {
  const { run, path } = workspace()
  await fill(path('db'), numbered(20_000))
  const { total, diskBytes, suggestedBudget } = JSON.parse(run(['stats', 'db', '--json']).stdout)
  expect(total.entries).toBe(20_000)
  expect(total.bitsPerKey).toBeCloseTo(10, -1)
  expect(diskBytes).toBeGreaterThanOrEqual(total.bytes)
  expect(run(['stats', 'db']).stdout).toMatch(/all +\d+ .* 20,000 /)

  const db = await openStore({ memoryBudget: suggestedBudget }, path('db'))
  function metadataPagesOfOnePass() {
    const before = db.stats().reads
    for (const [key] of numbered(20_000)) db.getSync(`${key}-absent`)
    const after = db.stats().reads
    return after.filterPages + after.indexPages - before.filterPages - before.indexPages
  }
  expect(metadataPagesOfOnePass()).toBeGreaterThan(0)
  expect(metadataPagesOfOnePass()).toBe(0)
})

test('compact gives back the space of deleted entries', async () => {
  const { run, path } = workspace()
  await fill(path('db'), [...numbered(20_000), [Buffer.alloc(40, 0xff), 'last']])
  const db = new FrugalLevel(path('db'))
  await db.clear({ gt: 'key000009' })
  await db.close()
  const { bytesBefore, bytesAfter } = JSON.parse(run(['compact', 'db', '--json']).stdout)
  expect(bytesAfter).toBeLessThan(bytesBefore / 10)
  expect(JSON.parse(run(['stats', 'db', '--json']).stdout).total.entries).toBe(10)
})

test('verify finds damage, and repair says which keys it cost', async () => {
  const { run, path } = workspace()
  await fill(path('db'), numbered(20_000))
  const [largest] = readdirSync(path('db')).sort((a, b) => statSync(path('db', b)).size - statSync(path('db', a)).size)
  const bytes = readFileSync(path('db', largest))
  bytes[bytes.length >> 1] ^= 0xff
  writeFileSync(path('db', largest), bytes)

  expect(run(['verify', 'db'])).toMatchObject({ status: 1, stdout: expect.stringContaining(largest) })
  expect(run(['export', 'db', 'out.jsonl']).status).toBe(2)
  expect(existsSync(path('out.jsonl'))).toBe(false)
  const repair = run(['repair', 'db', '--json'])
  expect(repair.status).toBe(1)
  expect(JSON.parse(run(['verify', 'db', '--json']).stdout)).toMatchObject({ ok: true, problems: [] })

  const { suspectRanges } = JSON.parse(repair.stdout)
  const kept = new Map(await entriesOf(path('db')))
  const lost = numbered(20_000).flatMap(([key]) => (kept.has(key) ? [] : [Buffer.from(key).toString('hex')]))
  expect(lost.length).toBeGreaterThan(0)
  expect(lost.filter((key) => !suspectRanges.some(({ gte, lte }) => !(key < gte || key > lte)))).toEqual([])
})
