import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { ClassicLevel } from 'classic-level'
import { expect, test } from 'vitest'
import { entriesOf, fill, fingerprint, workspace } from './harness.js'

const AWKWARD = [
  ['', ''],
  ['007', '9007199254740993'],
  ['=1+1', "'=1+1"],
  [' padded ', 'two\r\nlines, "quoted"'],
  ['\ufeffé😀', '{"a":1.10}'],
  [Buffer.of(0xff, 0), Buffer.of(0xf8, 0x80, 0)],
]
const AWKWARD_HEX = AWKWARD.map((entry) => entry.map((part) => Buffer.from(part).toString('hex'))).sort()

test.each(['out.jsonl', 'out.csv.gz', 'OUT.TSV'])('%s round-trips every byte', async (file) => {
  const { run, path } = workspace()
  await fill(path('db'), AWKWARD)
  expect(run(['export', 'db', file])).toMatchObject({ status: 0, stdout: `Exported 6 entries from db to ${file}.\n` })
  expect(run(['import', 'copy', file])).toMatchObject({ status: 0, stderr: '' })
  expect(await entriesOf(path('copy'), 'hex')).toEqual(AWKWARD_HEX)
})

test('a range goes through a pipe', async () => {
  const { run, path } = workspace()
  await fill(path('db'), AWKWARD)
  const { stdout } = run(['export', 'db', '--prefix', '0'])
  expect(stdout).toBe('{"key":"007","value":"9007199254740993"}\n')
  expect(JSON.parse(run(['import', 'copy', '-', '--json'], stdout).stdout)).toEqual({ entries: 1, format: 'jsonl' })
})

test('a LevelDB folder comes in untouched, and goes back out equal', async () => {
  const { run, path } = workspace()
  const many = Array.from({ length: 5000 }, (_, i) => [Buffer.of(1, i >> 8, i), `value ${i}`])
  await fill(path('old'), many, {}, ClassicLevel)
  await fill(path('old'), AWKWARD, {}, ClassicLevel)
  const before = fingerprint(path('old'))
  expect(run(['import', 'db', 'old', '--memory', '256KiB']).stdout).toBe('Imported 5,006 entries from old into db.\n')
  expect(run(['import', 'old/db', 'old']).stderr).toContain('needs a folder of its own')
  expect(run(['export', 'db', 'old', '--format', 'leveldb']).stderr).toContain('old exists')
  expect(fingerprint(path('old'))).toEqual(before)

  expect(run(['export', 'db', 'back', '--format', 'leveldb']).status).toBe(0)
  expect(readdirSync(path()).sort()).toEqual(['back', 'db', 'old'])
  const original = await entriesOf(path('old'), 'hex', ClassicLevel)
  expect(await entriesOf(path('db'), 'hex')).toEqual(original)
  expect(await entriesOf(path('back'), 'hex', ClassicLevel)).toEqual(original)
})

test('damage in a LevelDB folder is reported', async () => {
  const { run, path } = workspace()
  await fill(path('old'), [['a', '1']], {}, ClassicLevel)
  await fill(path('old'), [['b', '2']], {}, ClassicLevel)
  const find = (extension) => readdirSync(path('old')).find((name) => name.endsWith(extension))
  writeFileSync(path('old', find('.log')), readFileSync(path('old', find('.log'))).fill(0xff, 0, 2))
  expect(run(['import', 'db', 'old'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('log of old is damaged'),
  })
  rmSync(path('old', find('.ldb')))
  expect(run(['import', 'db', 'old'])).toMatchObject({ status: 2, stderr: expect.stringContaining('missing files') })
})

test('a bad line is named, and what came before it is kept', async () => {
  const { run, path } = workspace()
  const { status, stderr } = run(['import', 'db', '-'], 'key,value\na,1\n\nb,2\nc,3,4\nd,5\n')
  expect(status).toBe(2)
  expect(stderr).toMatch(/standard input, line 5: expected 2 cells but found 3.*\nImported before that: 2 entries\./)
  expect(await entriesOf(path('db'))).toEqual([
    ['a', '1'],
    ['b', '2'],
  ])
})

test('a source that is bad from the start creates no store', () => {
  const { run, path } = workspace()
  expect(run(['import', 'db', 'none.csv']).stderr).toContain('none.csv: no such file [INPUT_NOT_FOUND]')
  expect(run(['import', 'db', '-'], 'id,name\n1,Ada\n').stderr).toContain('found "id", "name"')
  expect(existsSync(path('db'))).toBe(false)
})

test('export replaces a file only with --force', async () => {
  const { run, path } = workspace()
  await fill(path('db'), [['=a', '@b']])
  writeFileSync(path('out.csv'), 'mine')
  expect(run(['export', 'db', 'out.csv']).status).toBe(2)
  expect(readFileSync(path('out.csv'), 'utf8')).toBe('mine')
  expect(run(['export', 'db', 'out.csv', '--force']).status).toBe(0)
  expect(readFileSync(path('out.csv'), 'utf8')).toBe("key,value,keyEncoding,valueEncoding\n'=a,'@b,utf8,utf8\n")
})

test.skipIf(process.platform === 'win32')(
  'an export is as private as the file or folder that it replaces',
  async () => {
    const { run, path } = workspace()
    await fill(path('db'), [['a', '1']])
    writeFileSync(path('out.jsonl'), '', { mode: 0o600 })
    mkdirSync(path('back'), { mode: 0o700 })
    expect(run(['export', 'db', 'out.jsonl', '--force']).status).toBe(0)
    expect(run(['export', 'db', 'back', '--format', 'leveldb']).status).toBe(0)
    expect(['out.jsonl', 'back'].map((name) => statSync(path(name)).mode & 0o777)).toEqual([0o600, 0o700])
  },
)
