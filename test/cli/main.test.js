import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import yargs from 'yargs'
import { describeFailure } from '../../cli/failure.js'
import { CodedError } from '../../filters/errors.js'
import { fill, MAIN, workspace } from './harness.js'

test('--version prints the version of the package', () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)))
  expect(workspace().run(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` })
})

test('every command that --help lists has an example and --json, and is in the manual', async () => {
  const { status, stdout } = workspace().run(['--help'])
  const names = [...stdout.matchAll(/^ {2}frugal-level (\w+)/gm)].map((match) => match[1])
  const manual = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8')
  expect(status).toBe(0)
  expect(names).toHaveLength(15)
  for (const name of names) {
    const { command } = await import(`../../dist/cli/commands/${name}.js`)
    const help = await yargs([name]).locale('en').scriptName('frugal-level').command(command).getHelp()
    expect(help).toMatch(new RegExp(`Examples:\\s+frugal-level ${name}`))
    expect(help).toContain('--json')
    expect(manual).toContain(`\`${name}`)
  }
})

test.each([[['help', 'scan']], [['scan', '-h']]])('%j shows the help of one command', (args) => {
  expect(workspace().run(args)).toMatchObject({ status: 0, stdout: expect.stringContaining('--prefix') })
})

test.each([
  [[], 'Commands:'],
  [['sacn', 'db'], 'There is no command "sacn"'],
  [['get', 'db'], 'Too few arguments for: frugal-level get <db> <key>'],
  [['stats', 'db', '-human'], 'Unknown argument: human'],
  [['get', 'db', 'a', 'b'], 'Unknown argument: b'],
  [['scan', 'db', '--revers'], 'Unknown argument: revers'],
  [['scan', 'db', '--prefix.x', '1'], 'Unknown argument: prefix.x'],
  [['scan', 'db', '--no-prefix'], 'there is no --no-prefix [CLI_USAGE]'],
  [['pressure', '--no-budgets'], 'there is no --no-budgets [CLI_USAGE]'],
  [['scan', 'db', '--limit', '-1'], '--limit must be a whole number, not "-1"'],
  [['scan', 'db', '--gt', 'a', '--gt', 'b'], '--gt is given more than once'],
  [['put', 'db', 'a', 'b', '--memory', 'lots'], '--memory must be'],
  [['put', 'db', 'abc', 'b', '--key-encoding', 'hex'], 'the key is not hex: "abc" [INPUT_BAD_ENTRY]'],
  [['export', 'db', '', '--format', 'leveldb'], 'The name of the destination is empty'],
  [['get', '\x1b[2J', 'a'], 'There is no store at \\x1b[2J'],
])('%j exits 2 with a message and no stack trace', (args, message) => {
  const { status, stdout, stderr } = workspace().run(args)
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' })
  expect(stderr).toContain(message)
  expect(stderr).not.toMatch(/^\s+at /m)
})

test('a failure is described by its causes and its most telling code', () => {
  const locked = new CodedError('LEVEL_LOCKED', 'in use', new Error('by a worker'))
  expect(describeFailure(new CodedError('LEVEL_DATABASE_NOT_OPEN', 'Database failed to open', locked))).toEqual({
    code: 'LEVEL_LOCKED',
    message: 'in use: by a worker',
  })
})

test.each(['scan', 'export'])('%s ends quietly when its reader goes away', async (command) => {
  const { path } = workspace()
  await fill(
    path('db'),
    Array.from({ length: 5000 }, (_, i) => [`key${i}`, 'x'.repeat(500)]),
  )
  const child = spawn(process.execPath, [MAIN, command, path('db')])
  const stderr = child.stderr.toArray()
  await once(child.stdout, 'data')
  child.stdout.destroy()
  expect(await once(child, 'exit')).toEqual([0, null])
  expect(await stderr).toEqual([])
})
