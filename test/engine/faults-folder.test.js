import { existsSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { FrugalLevel } from '../../dist/src/index.js'
import { openStore, scratchFolder } from '../support/folders.js'

const refusalOf = (location) => ({ cause: { code: 'LEVEL_IO_ERROR', message: expect.stringContaining(location) } })

test('stores opened at once make their common parents between them', async () => {
  const parent = join(scratchFolder(), 'a', 'b', 'c')
  const stores = await Promise.all(['1', '2', '3', '4'].map((name) => openStore({}, join(parent, name))))
  expect(stores.map((db) => db.status)).toEqual(['open', 'open', 'open', 'open'])
})

test.each(['file', 'file/db', 'dangling', 'dangling/db'])(
  '%s cannot be a folder, and is refused by name',
  async (name) => {
    const folder = scratchFolder()
    writeFileSync(join(folder, 'file'), '')
    symlinkSync(join(folder, 'nowhere'), join(folder, 'dangling'))
    await expect(openStore({}, join(folder, name))).rejects.toMatchObject(refusalOf(join(folder, name)))
  },
)

test.runIf(process.platform === 'linux')(
  'a parent that exists but answers ENOENT is an error, not a hang',
  async () => {
    await expect(openStore({}, '/proc/no-such/db')).rejects.toMatchObject(refusalOf('/proc/no-such/db'))
  },
)

test('destroy removes the findings of a repair that never ended', async () => {
  const db = await openStore()
  await db.close()
  writeFileSync(join(db.location, 'frugal.repair'), '{"setAside":[],"suspects":[]}')
  await FrugalLevel.destroy(db.location)
  expect(existsSync(db.location)).toBe(false)
})
