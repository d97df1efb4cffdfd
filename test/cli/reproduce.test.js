import { readFileSync, writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { workspace } from './harness.js'

function reproduce(run, ...args) {
  const { status, stdout, stderr } = run(['reproduce', ...args, '--quick', '--json'])
  expect(status, stderr).toBe(0)
  return JSON.parse(stdout)
}

/** The rows of a table as objects. */
function rowsOf({ columns, rows }) {
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index]])))
}

it('shamba: modules read fewer pages than whole filters under pressure', () => {
  const { tables, figures } = reproduce(workspace().run, 'shamba')
  const [pages] = rowsOf(tables[0])
  expect(pages['shamba-eq']).toBeLessThan(pages['whole-lru'])
  expect(figures[0]).toMatchObject({ published: '0.33', ours: 'at most 1.00', reproduced: null })
})

it('monkey: the same bytes give fewer false positives, and a seed gives one result', () => {
  const { run } = workspace()
  const result = reproduce(run, 'monkey')
  const largest = rowsOf(result.tables[0]).at(-1)
  expect(largest.Monkey).toBeLessThan(0.5 * largest.uniform)
  expect(largest['Monkey bytes'] / largest['uniform bytes']).toBeCloseTo(1, 3)
  expect(reproduce(run, 'monkey', '--seed', '1')).toEqual(result)
  expect(reproduce(run, 'monkey', '--seed', '2').tables).not.toEqual(result.tables)
})

it('tbf: TBF is no worse than LRU and better than RANDOM, and a trace adds a row', () => {
  const { run, path } = workspace()
  writeFileSync(path('log.csv'), `user,page\n${[...'aaabcdefghij'].map((user) => `${user},home\n`).join('')}`)
  const [rows, leads] = reproduce(run, 'tbf', '--trace', 'log.csv', '--key-column', 'user').tables.map(rowsOf)
  expect(Math.abs(rows[3].LRU - rows[0].LRU)).toBeLessThan(1)
  expect(Math.abs(rows[4].LRU - rows[1].LRU)).toBeLessThan(1)
  for (const { requests, TBF, 'CLOCK in key order': exact } of leads) {
    if (requests.endsWith('first turn')) expect(Math.abs(TBF)).toBeLessThan(1)
    if (requests.endsWith('warm-up')) expect(Math.abs(TBF - exact)).toBeLessThan(0.3)
  }
  for (const { TBF, LRU, RANDOM } of rows.filter(({ requests }) => requests === 'Zipfian' || requests === 'latest')) {
    expect(TBF).toBeGreaterThan(Math.max(LRU - 1, RANDOM))
  }
  expect(rows.map((row) => row.requests).slice(3)).toEqual(['Zipfian', 'latest', 'uniform', 'log.csv'])
  expect(rows.at(-1)).toMatchObject({ 'cached objects': 1, TBF: 200 / 12, LRU: 200 / 12, 'keys walked by TBF': 11 / 9 })
})

it('counters: the least counter changes about m lg(n / m) times', () => {
  const { figures } = reproduce(workspace().run, 'counters')
  expect(figures.at(-1)).toMatchObject({ published: '997', reproduced: true })
})

it('anifilter: it has figures', () => {
  expect(reproduce(workspace().run, 'anifilter').figures.some((figure) => figure.reproduced)).toBe(true)
})

it("bloomstream: prints tables and writes a report, in which a trace's name stays text", () => {
  const { run, path } = workspace()
  const name = process.platform === 'win32' ? 'a&b.txt' : '<b>a&b.txt'
  writeFileSync(path(name), '1\n2\n1\n')
  const { status, stdout } = run(['reproduce', 'bloomstream', '--quick', '--trace', name, '--html', 'report.html'])
  expect(status).toBe(0)
  expect(stdout).toMatch(/on traces, in 45 KB +under 20%, one trace aside +0\.0% +yes/)
  const html = readFileSync(path('report.html'), 'utf8')
  expect(html).toContain('a&#38;b.txt')
  expect(html).not.toContain('<b>a')
})

it.each([
  [['morris'], 'one of shamba, monkey'],
  [['monkey', '--trace', 'keys.txt'], '--trace is for bloomstream and tbf'],
  [['tbf', '--trace', 'missing.txt'], 'missing.txt'],
  [['tbf', '--seed', 'x'], '--seed'],
  [['tbf', '--html', 'no/such/folder.html'], 'folder.html'],
  [['tbf', '--trace', 'keys.txt', '--html', 'keys.txt'], 'the trace itself'],
])('refuses %j', (args, message) => {
  const { run, path } = workspace()
  writeFileSync(path('keys.txt'), '1\n2\n')
  expect(run(['reproduce', ...args])).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) })
})
