import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { Region } from '../../dist/engine/bytes/region.js'
import { checksum } from '../../dist/engine/kernel/kernel.js'
import { FrugalLevel } from '../../dist/src/index.js'
import { SimulatedDisk } from '../simulation/disk.js'
import { openStore, scratchFolder } from '../support/folders.js'
import {
  buildSample,
  differences,
  diskWith,
  entriesOn,
  filesOf,
  flipped,
  isSuspect,
  keyOf,
  namesEnding,
  OPTIONS,
  repairOn,
  verifyOn,
} from './damage-sample.js'

const { files, entries } = await buildSample()
const [TABLE] = namesEnding(files, '.ftable')
const [LOG] = namesEnding(files, '.flog')
const SOUND = { ok: true, problems: [] }

/** Runs `task`, but cuts the power at I/O call number `call`. Says whether the task ended first. */
async function endsBefore(call, disk, task) {
  let left = call
  const cut = new Promise((resolve) => {
    disk.onCall = () => {
      if (left-- > 0) return
      disk.losePower()
      resolve(false)
    }
  })
  const ended = task().then(
    () => true,
    (error) => (left < 0 ? false : Promise.reject(error)),
  )
  return Promise.race([cut, ended]).finally(() => {
    disk.onCall = () => {}
  })
}

describe('verify and repair', () => {
  test('change nothing in a sound store', async () => {
    const disk = await diskWith(files)
    expect(await verifyOn(disk)).toEqual(SOUND)
    expect(await repairOn(disk)).toEqual({ setAside: [], suspectRanges: [] })
    expect(filesOf(disk)).toEqual(files)
    expect(disk.fileSystem.handles.size).toBe(0)
  })

  test.each(['verify', 'repair'])('%s refuses what is no store, and an open one', async (method) => {
    const folder = scratchFolder()
    for (const path of [folder, join(folder, 'none')])
      await expect(FrugalLevel[method](path)).rejects.toMatchObject({ code: 'LEVEL_NOT_FOUND' })
    expect(readdirSync(folder)).toEqual([])
    await expect(FrugalLevel[method]('')).rejects.toMatchObject({ code: 'LEVEL_INVALID_OPTION' })
    await expect(FrugalLevel[method]((await openStore()).location)).rejects.toMatchObject({ code: 'LEVEL_LOCKED' })
  })

  test('take neither a newer format nor a lack of rights for damage', async () => {
    const newer = Region.of(files.get('frugal.manifest'))
    newer.bytes[8] = 2
    newer.view.setInt32(newer.length - 4, checksum(newer, 0, newer.length - 4, 0), true)
    const later = await diskWith(files, { 'frugal.manifest': newer.bytes })
    await expect(repairOn(later)).rejects.toMatchObject({ code: 'LEVEL_NOT_SUPPORTED' })
    const disk = await diskWith(files)
    disk.fail({ call: 'open', path: /ftable$/, code: 'EACCES' })
    await expect(repairOn(disk)).rejects.toMatchObject({ code: 'LEVEL_IO_ERROR' })
    expect(filesOf(disk)).toEqual(files)
  })

  test('treat a table that the disk cannot read as damaged', async () => {
    const disk = await diskWith(files)
    disk.fail({ call: 'read', path: new RegExp(`${TABLE}$`) })
    const result = await repairOn(disk)
    expect(result.setAside).toEqual([`${TABLE}.damaged`])
    expect(differences(await entriesOn(disk), entries).filter((key) => !isSuspect(key, result))).toEqual([])
  })

  test('lose nothing with an index or a footer', async () => {
    const bytes = files.get(TABLE)
    const disk = await diskWith(files, { [TABLE]: Buffer.from(bytes).fill(0, bytes.length - 80) })
    expect(await repairOn(disk)).toEqual({ setAside: [`${TABLE}.damaged`], suspectRanges: [] })
    expect(await entriesOn(disk)).toEqual(entries)
  })

  test('never overwrite a file that was set aside', async () => {
    const disk = await diskWith(files, {
      'frugal.manifest': Buffer.from('new'),
      'frugal.manifest.damaged': Buffer.from('old'),
    })
    expect((await repairOn(disk)).setAside).toEqual(['frugal.manifest.damaged.2'])
    expect(String(disk.readFile('/db/frugal.manifest.damaged'))).toBe('old')
  })

  test('find the records beyond a wiped stretch of a log, but none inside a value', async () => {
    const disk = new SimulatedDisk(2)
    const db = await disk.open('/db')
    await db.put('holds a log', Buffer.concat([Buffer.alloc(100, 1), files.get(LOG), Buffer.alloc(9, 1)]), {
      valueEncoding: 'buffer',
    })
    for (let index = 0; index < 100; index++) await db.put(`n${1000 + index}`, 'v'.repeat(50), { sync: index === 99 })
    disk.kill()
    const [name] = namesEnding(filesOf(disk), '.flog')
    const bytes = disk.readFile(`/db/${name}`)
    const tenth = bytes.indexOf('n1010')
    disk.setFile(`/db/${name}`, bytes.fill(0, tenth, bytes.indexOf('n1020')))
    const wiped = filesOf(disk)
    expect((await repairOn(disk)).suspectRanges).toEqual([{ reason: expect.stringContaining(name) }])
    // Eleven records are touched, and the next has lost the seed of its checksum.
    expect(await entriesOn(disk)).toHaveLength(1 + 100 - 12)

    const headless = await diskWith(wiped, { [name]: Buffer.from(bytes).fill(0, 0, 60) })
    await repairOn(headless)
    const kept = (await entriesOn(headless)).map(([key]) => key)
    expect(kept).toContain('n1099')
    expect(kept.filter((key) => !key.startsWith('n1'))).toEqual([])
  })

  test('prefer the output of a compaction to an input that it left behind', async () => {
    const disk = new SimulatedDisk(3)
    const versions = []
    for (const value of ['old', 'new']) {
      const db = await disk.open('/db', OPTIONS)
      await db.batch([0, 1, 2].map((index) => ({ type: 'put', key: keyOf(index), value })))
      await db.compactRange('a', 'z')
      await db.close()
      versions.push(filesOf(disk))
    }
    const both = await diskWith(new Map(versions.flatMap((version) => [...version])), { 'frugal.manifest': undefined })
    expect(namesEnding(filesOf(both), '.ftable')).toHaveLength(2)
    expect((await repairOn(both)).suspectRanges).toEqual([{ reason: expect.stringContaining('manifest') }])
    expect((await entriesOn(both)).map(([, value]) => value)).toEqual(['new', 'new', 'new'])

    const stale = await diskWith(versions[1], { 'frugal.manifest': versions[0].get('frugal.manifest') })
    expect((await repairOn(stale)).setAside).toEqual(
      namesEnding(versions[1], '.ftable').map((name) => `${name}.damaged`),
    )
  })

  const table = { [TABLE]: flipped(files.get(TABLE), 30) }
  const log = { [LOG]: flipped(files.get(LOG), 40) }
  test.each([
    ['a table and a log', { ...table, ...log }],
    ['a table and the manifest', { ...table, 'frugal.manifest': Buffer.from('gone') }],
  ])('a repair of %s can lose power at any call and be run again', async (_, changes) => {
    const calm = await diskWith(files, changes)
    const { suspectRanges } = await repairOn(calm)
    const expected = await entriesOn(calm)
    let silent = 0
    for (let call = 0, hasEnded = false; !hasEnded; call++) {
      const disk = await diskWith(files, changes, call)
      hasEnded = await endsBefore(call, disk, () => repairOn(disk))
      const again = await repairOn(disk)
      if (again.suspectRanges.length === 0) silent++
      else expect(again.suspectRanges, `call ${call}`).toEqual(expect.arrayContaining(suspectRanges))
      expect(await entriesOn(disk), `call ${call}`).toEqual(expected)
      for (const [name, bytes] of Object.entries(changes))
        expect(
          [...filesOf(disk)].some(([aside, kept]) => aside.startsWith(`${name}.damaged`) && kept.equals(bytes)),
        ).toBe(true)
    }
    // Only when the first had ended, or was in its very last sync.
    expect(silent).toBeLessThanOrEqual(2)
  })
})

test.each([
  ['checkpoint', async (disk) => (await disk.open('/db', OPTIONS)).checkpoint('/copy'), {}],
  ['repair', repairOn, { [TABLE]: flipped(files.get(TABLE), 100) }],
])('a link that is made and yet reports failure costs a %s nothing', async (_, run, changes) => {
  const disk = await diskWith(files, changes)
  const file = disk.find(`/db/${TABLE}`)
  const bytes = disk.readFile(`/db/${TABLE}`)
  const rule = disk.fail({ call: 'link', code: 'EEXIST', lands: true })
  await run(disk)
  expect(rule.hits).toBeGreaterThan(0)
  expect(Buffer.from(file.bytes)).toEqual(bytes)
})

describe('checkpoint', () => {
  test('holds one moment of a store that is being written, and shares its tables', async () => {
    const db = await openStore({ writeBufferSize: 4096 })
    const copy = join(scratchFolder(), 'a', 'copy')
    const step = (index) =>
      db.batch([
        { type: 'put', key: keyOf(index), value: 'v'.repeat(99) },
        { type: 'put', key: 'count', value: String(index + 1) },
      ])
    for (let index = 0; index < 300; index++) await step(index)
    const copied = db.checkpoint(copy)
    for (let index = 300; index < 900; index++) await step(index)
    await copied
    expect(await FrugalLevel.verify(copy)).toEqual(SOUND)
    const other = await openStore({}, copy)
    const count = Number(await other.get('count'))
    expect(count).toBeGreaterThanOrEqual(300)
    expect(await other.keys({ gt: 'count' }).all()).toEqual(Array.from({ length: count }, (_, at) => keyOf(at)))

    await db.settle()
    const linked = join(scratchFolder(), 'linked')
    await db.checkpoint(linked)
    const links = readdirSync(linked)
      .filter((name) => name.endsWith('.ftable'))
      .map((name) => statSync(join(linked, name)).nlink)
    expect(new Set(links.map((count) => count > 1))).toEqual(new Set([true]))
  })

  test('refuses a folder that is not empty, and a second checkpoint into the same one', async () => {
    const db = await openStore()
    await db.put('a', '1')
    const folder = join(scratchFolder(), 'mine')
    mkdirSync(folder)
    writeFileSync(join(folder, 'notes'), '')
    for (const path of [folder, db.location])
      await expect(db.checkpoint(path)).rejects.toMatchObject({ code: 'LEVEL_EXISTS' })
    expect(readdirSync(folder)).toEqual(['notes'])
    const shared = join(scratchFolder(), 'copy')
    const outcomes = await Promise.allSettled([db.checkpoint(shared), db.checkpoint(shared)])
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected'])
  })

  test.each([
    [false, false],
    [false, true],
    [true, false],
    [true, true],
  ])('is whole or refuses to open after a power cut (readOnly %s, no links %s)', async (readOnly, hasNoLinks) => {
    for (let call = 0, hasEnded = false; !hasEnded; call++) {
      const disk = await diskWith(files, {}, call)
      if (hasNoLinks) disk.fail({ call: 'link', code: 'EXDEV' })
      const db = await disk.open('/db', { ...OPTIONS, readOnly })
      hasEnded = await endsBefore(call, disk, () => db.checkpoint('/copy'))
      disk.losePower()
      const found = await entriesOn(disk, '/copy').catch((error) => error.cause.code)
      if (hasEnded || Array.isArray(found)) expect(found, `call ${call}`).toEqual(entries)
      else expect(['LEVEL_NOT_FOUND', 'LEVEL_CORRUPTION']).toContain(found)
    }
  })

  test('leaves nothing behind when it fails, and is waited for by close', async () => {
    const disk = await diskWith(files)
    const db = await disk.open('/db', OPTIONS)
    disk.fail({ call: 'write', path: /^\/copy/, code: 'ENOSPC', times: 1 })
    await expect(db.checkpoint('/copy')).rejects.toMatchObject({ code: 'LEVEL_IO_ERROR' })
    expect(disk.list('/copy')).toEqual([])
    await db.put('last', 'write')
    const copied = db.checkpoint('/copy')
    await db.close()
    disk.losePower()
    expect(await entriesOn(disk, '/copy')).toEqual([...entries, ['last', 'write']])
    await copied
  })

  test('of a reader fails if a writer has taken its log away', async () => {
    const disk = await diskWith(files)
    const reader = await disk.open('/db', { ...OPTIONS, readOnly: true })
    disk.setFile(`/db/${LOG}`, undefined)
    await expect(reader.checkpoint('/copy')).rejects.toThrow('A writer has changed')
  })
})
