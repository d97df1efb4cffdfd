import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { MAIN, workspace } from './harness.js'

const TINY = 'pressure --entries 3k --file-size 32KiB --warm-up 300 --operations 600 --budgets 256KiB'.split(' ')

describe('pressure', () => {
  test('runs every policy on one shape of tree, inside one budget', () => {
    const { run, path } = workspace()
    const sizes = '--entries 120k --bits-per-key 32 --file-size 1MiB --warm-up 2k --operations 800 --budgets 10%,60%'
    const { status, stdout, stderr } = run(
      `pressure --preset shamba --absent 50% ${sizes} --jobs 2 --json --html report.html`.split(' '),
    )
    expect(stderr).toMatch(/^frugal-level: Left out: 10% of .*\n$/)
    expect(status).toBe(0)
    const { cells, tree, policies } = JSON.parse(stdout)
    expect(cells.map((cell) => cell.policy)).toEqual(policies)
    expect(policies).toHaveLength(6)
    expect(tree.levels.reduce((sum, level) => sum + level.entries, 0)).toBe(120_000)
    for (const { pages, budget, memory, resident } of cells) {
      expect(budget.bytes).toBe(Math.round(0.6 * tree.metadataBytes))
      expect(memory.peak).toBeLessThanOrEqual(budget.bytes)
      expect(pages.filter + pages.index + pages.data).toBeCloseTo(pages.total, 6)
      // Half of the keys are present, and hardly any of their blocks fit.
      expect(pages.data).toBeGreaterThan(0.4)
      expect(new Set(resident.map((table) => table.level))).toEqual(new Set(cells[0].resident.map((it) => it.level)))
    }
    const of = (policy) => cells.find((cell) => cell.policy === policy)
    expect(of('frugal').pages.total).toBeLessThan(of('whole-lru').pages.total)
    expect(of('shamba-eq-p').skipThresholds[0]).toBe(0)
    expect(of('shamba-eq-f').pages.total).toBeLessThan(of('shamba-eq').pages.total)
    expect(readFileSync(path('report.html'), 'utf8')).toMatch(/Reads against memory.*budget went.*keeps in memory/s)
  })

  test('a run that writes leaves the kept tree as it was, and saved baselines are used only on request', () => {
    const { run, path } = workspace()
    const args = [...TINY, '--policies', 'whole-lru', '--keep', 'kept', '--csv']
    const pages = (...more) =>
      Number(
        run([...args, ...more])
          .stdout.split('\n')[1]
          .split(',')
          .at(-20),
      )
    const first = pages()
    expect(first).toBeGreaterThan(0)
    const record = path(
      'kept',
      readdirSync(path('kept')).find((name) => name.startsWith('cell-')),
    )
    const saved = JSON.parse(readFileSync(record, 'utf8'))
    expect(saved.pages.total).toBeCloseTo(first, 5)
    writeFileSync(record, JSON.stringify({ ...saved, pages: { ...saved.pages, total: 77 } }))
    expect(pages('--reuse-baselines')).toBe(77)
    expect(pages('--reuse-baselines', '--writes', '50%')).toBeLessThan(77)
    expect(pages()).toBe(first)
    expect(readdirSync(path('kept')).filter((name) => !/^(tree|cell)-/.test(name))).toEqual([])
  })

  test('Ctrl-C leaves nothing behind', async () => {
    const { folder } = workspace()
    const child = spawn(process.execPath, [MAIN, 'pressure'], { env: { ...process.env, TMPDIR: folder } })
    await expect.poll(() => readdirSync(folder, { recursive: true }).length, { timeout: 60_000 }).toBeGreaterThan(4)
    child.kill('SIGINT')
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT'])
    expect(readdirSync(folder)).toEqual([])
  })

  test.each([
    ['--policies lru', /--policies must be one of frugal, /],
    ['--absent 50', /--absent must be a share/],
    ['--entries 1.5', /--entries must be a whole number/],
    ['--html missing/report.html', /missing\/report.html: its folder does not exist/],
  ])('refuses %s', (flags, message) => {
    const { status, stdout, stderr } = workspace().run(['pressure', ...flags.split(' ')])
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' })
    expect(stderr).toMatch(message)
  })
})

describe('replay', () => {
  const keys = Array.from({ length: 9000 }, (_, i) => (i * 7919) % 3000)

  test('replays a gzipped table, and counts what it held', () => {
    const { run, path } = workspace()
    writeFileSync(path('=t.gz'), gzipSync(`Op;Key\n${keys.map((key) => `get;${key}\n`).join('')}set;1\ndel;2\n`))
    const args = ['replay', '=t.gz', '--policies', 'frugal,paged-lru', '--budgets', '256KiB,8MiB', '--jobs', '2']
    const { stdout, stderr } = run([...args, '--json'])
    expect(stderr).toBe('frugal-level: =t.gz: keys in column 2 (Key), operations in column 1 (Op)\n')
    const { trace, cells } = JSON.parse(stdout)
    expect(trace).toMatchObject({ reads: 9000, absentReads: 3000, writes: 1, deletes: 1, distinctKeys: 3000 })
    // The warm-up is 2,400 of 12,002 operations, and half of those are the inserts.
    expect(cells.map((cell) => cell.lookups)).toEqual([7800, 7800, 7800, 7800])
    expect(cells.map((cell) => cell.pages.total > 0)).toEqual([true, true, false, false])
  })

  test('counts the same pages each time, though the store flushes and compacts', () => {
    const { run, path } = workspace()
    writeFileSync(path('t.txt'), Array.from({ length: 40_000 }, (_, i) => (i * 7919) % 20_000).join('\n'))
    const args = ['replay', 't.txt', '--policies', 'frugal', '--budgets', '2MiB', '--json']
    const [first, second] = [0, 1].map(() => JSON.parse(run(args).stdout).cells[0].pages)
    expect(first.total).toBeGreaterThan(0)
    expect(second).toEqual(first)
  })

  test('reads standard input, and prints a table', () => {
    const args = ['replay', '-', '--policies', 'frugal', '--budgets', '8MiB', '--limit', '100']
    const { stdout } = workspace().run(args, keys.join('\n'))
    expect(stdout).toMatch(/^100 reads \(100 of absent keys.*standard input.*8\.00 MiB +0\.000\n$/s)
  })

  test('refuses a trace with nothing to measure, and a report that would replace it', () => {
    const { run, path } = workspace()
    writeFileSync(path('t.csv'), 'set,a\nset,b\n')
    expect(run(['replay', 't.csv']).stderr).toMatch(/t.csv has no reads/)
    expect(run(['replay', 't.csv', '--html', './t.csv']).stderr).toMatch(/names the trace itself/)
    expect(readFileSync(path('t.csv'), 'utf8')).toBe('set,a\nset,b\n')
  })
})
