import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { afterAll, afterEach, expect, test } from 'vitest'

const root = fileURLToPath(new URL('../../..', import.meta.url))
const folder = mkdtempSync(join(tmpdir(), 'ycsb-test-'))
const scratch = join(folder, 'scratch')
mkdirSync(scratch)
afterEach(() => expect(readdirSync(scratch)).toEqual([]))
afterAll(() => rmSync(folder, { recursive: true }))

const SMALL = ['-p', 'recordcount=500', '-p', 'operationcount=500']

function start(args, { from = root, cwd = folder, detached = false } = {}) {
  const words = [join(from, 'dist/cli/main.js'), 'ycsb', ...args, '--dir', scratch]
  const child = spawn(process.execPath, words, { cwd, detached })
  const ended = Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)])
  return { child, ended: ended.then(([[code, signal], stdout, stderr]) => ({ code, signal, stdout, stderr })) }
}

const ycsb = (args, options) => start(args, options).ended

test('both stores run the same operations from a file, with no wrong answer', async () => {
  const lines = 'recordcount=3000\noperationcount=3000\nscanproportion=0.2\ninsertproportion=0.2\nmaxscanlength=20\n'
  writeFileSync(join(folder, 'mix'), `${lines}absentproportion=0.3\nrequestdistribution=latest\ntarget=5`)
  const { code, stdout, stderr } = await ycsb(['mix', '--threads', '16', '--memory', '1MiB', '--json'])
  expect([code, stderr]).toEqual([0, 'frugal-level: mix: not supported, so ignored: target\n'])

  const [{ workload, results }] = JSON.parse(stdout).runs
  expect(workload.threads).toBe(16)
  expect(results.map(({ engine, wrong, latency }) => [engine, wrong, latency.count])).toEqual([
    ['frugal-level', 0, 3000],
    ['classic-level', 0, 3000],
  ])
  const [ours, theirs] = results.map(({ latencyByKind }) => Object.values(latencyByKind).map(({ count }) => count))
  expect(ours).toEqual(theirs)
  for (const { diskBytes } of results) expect(diskBytes).toBeGreaterThan(3e6)
  expect(results[0].memory.budget).toBe(2 ** 20)
  expect(results[0].pagesPerOperation).toBeGreaterThan(0)
})

test('several workloads make one table, and a report in which a file name stays text', async () => {
  writeFileSync(join(folder, '<b>\x1b'), 'readproportion=1')
  const { code, stdout } = await ycsb([
    ...SMALL,
    'F',
    join(folder, '<b>\x1b'),
    '--engine',
    'frugal-level',
    '--html',
    'report.html',
  ])
  expect(code).toBe(0)
  expect(stdout).toContain('F: 50% read, 50% read-modify-write; zipfian; 500 records of 1,000 B; 500 operations')
  expect(stdout).toMatch(/^F +frugal-level +[\d,]+ .* 0\n<b>\\x1b +frugal-level .* 0$/m)
  expect(stdout).toContain('pages/lookup')
  expect(stdout).not.toContain('\x1b')
  const html = readFileSync(join(folder, 'report.html'), 'utf8')
  expect(html).toContain('Latency by operation')
  expect(html).not.toContain('<b>')
})

test.each([
  [['g'], /g: no such file. A workload is a letter from a to f/],
  [['a', '-threads', '0'], /threadcount must be/],
  [['a', '-p', 'recordcount=many'], /-p: recordcount must be a whole number/],
  [['a', '--threads', '0'], /--threads: threadcount must be/],
  [['a', '--engine', 'rocksdb'], /--engine takes .* not "rocksdb"/],
  [['a', '--memory', '8'], /--memory must be at least 256KiB/],
  [['a', '--html', 'missing/report.html'], /missing\/report.html: its folder does not exist/],
])('%j is refused before anything runs', async (args, message) => {
  const { code, stdout, stderr } = await ycsb(args)
  expect([code, stdout]).toEqual([2, ''])
  expect(stderr).toMatch(message)
  expect(stderr.trimEnd()).not.toContain('\n')
})

test('a report never replaces the workload file', async () => {
  writeFileSync(join(folder, 'kept'), 'readproportion=1')
  const { code, stderr } = await ycsb(['kept', ...SMALL, '--html', './kept'])
  expect([code, stderr]).toEqual([2, 'frugal-level: --html names the workload file itself [CLI_USAGE]\n'])
  expect(readFileSync(join(folder, 'kept'), 'utf8')).toBe('readproportion=1')
})

test('the report is written even if the reader of the output has gone', async () => {
  const args = ['ycsb', 'c', ...SMALL, '--engine', 'frugal-level', '--dir', scratch, '--html', 'unread.html']
  const child = spawn(process.execPath, [join(root, 'dist/cli/main.js'), ...args], { cwd: folder })
  child.stdout.destroy()
  expect(await once(child, 'exit')).toEqual([0, null])
  expect(readFileSync(join(folder, 'unread.html'), 'utf8')).toContain('Latency by operation')
})

test('classic-level comes from the current project, or ours runs alone; and a store that answers wrongly fails the run', async () => {
  const from = join(folder, 'installed')
  mkdirSync(join(from, 'node_modules'), { recursive: true })
  for (const name of ['dist', 'package.json']) cpSync(join(root, name), join(from, name), { recursive: true })
  for (const name of Object.keys(JSON.parse(readFileSync(join(root, 'package.json'))).dependencies)) {
    if (!name.includes('/')) symlinkSync(join(root, 'node_modules', name), join(from, 'node_modules', name))
  }
  const alone = await ycsb(['c', ...SMALL, '--engine', 'frugal-level,classic-level'], { from })
  expect(alone.stderr).toMatch(/running frugal-level alone.*npm install classic-level/)
  expect([alone.code, alone.stdout.includes('classic-level')]).toEqual([0, false])

  const both = await ycsb(['c', ...SMALL], { from, cwd: root })
  expect([both.code, both.stderr]).toEqual([0, ''])
  expect(both.stdout).toMatch(/^C +classic-level .* 0$/m)

  const driver = join(from, 'dist/bench/stores/level.js')
  writeFileSync(driver, readFileSync(driver, 'utf8').replace('db.get(key)', 'undefined'))
  const wrong = await ycsb(['c', ...SMALL], { from })
  expect(wrong.stderr).toMatch(/C: wrong answers from frugal-level: 500\. First, the read of user\d+ returned nothing/)
  expect(wrong.code).toBe(1)
})

test('Ctrl-C ends the run quietly and leaves nothing', async () => {
  const { child, ended } = start(['a', '-p', 'recordcount=1000', '-p', 'operationcount=100000000'], { detached: true })
  while (child.exitCode === null && readdirSync(scratch, { recursive: true }).length < 3) await sleep(20)
  // A terminal signals the whole process group.
  process.kill(-child.pid, 'SIGINT')
  expect(await ended).toEqual({ code: null, signal: 'SIGINT', stdout: '', stderr: '' })
  expect(() => process.kill(-child.pid, 0)).toThrow(/ESRCH/)
})
