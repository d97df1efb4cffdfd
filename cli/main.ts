#!/usr/bin/env node
import { createRequire } from 'node:module'
import yargs, { type CommandModule } from 'yargs'
import { reportFailure, usageError } from './failure.js'
import { shieldWords } from './literal-words.js'

const COMMANDS = [
  'get',
  'put',
  'del',
  'scan',
  'stats',
  'import',
  'export',
  'verify',
  'repair',
  'compact',
  'checkpoint',
  'ycsb',
  'pressure',
  'replay',
  'reproduce',
]

/** The commands whose arguments are keys and values, which may look like anything. */
const DATA_COMMANDS = ['get', 'put', 'del', 'scan', 'export']

const EXIT_CODES = 'Exit codes: 0 done, 1 the answer is no (a missing key, a damaged store), 2 an error.'

async function loadCommand(name: string): Promise<CommandModule> {
  return (await import(`./commands/${name}.js`)).command
}

/** yargs takes `--no-x` for any option, and would hand `false` to a command that expects text. */
function refuseNegatedText(argv: Record<string, unknown>, optionsByType: Record<string, unknown>): true {
  const negated = (optionsByType.string as string[]).find((name) => [argv[name]].flat().includes(false))
  if (negated) throw usageError(`--${negated} takes a value, so there is no --no-${negated}`)
  return true
}

async function run(typed: string[]): Promise<void> {
  const { version } = createRequire(import.meta.url)('../../package.json')
  if (typed[0] === '--version' || typed[0] === '-v') return console.log(version)

  const words = typed[0] === 'help' ? [...typed.slice(1), '--help'] : typed
  const name = COMMANDS.find((command) => command === words[0])
  const { args, restore } = shieldWords(words, name !== undefined && DATA_COMMANDS.includes(name))
  const help = `See: frugal-level ${name ? `${name} ` : ''}--help`
  if (!name && words.length > 0 && !words[0].startsWith('-')) {
    throw usageError(`There is no command "${words[0]}". The commands are ${COMMANDS.join(', ')}.\n${help}`)
  }
  if (!name && words.some((word) => COMMANDS.includes(word)) && !words.includes('--help')) {
    throw usageError(`The command comes first, then its options.\n${help}`)
  }

  // Only the command that was asked for is loaded; the list of commands needs them all.
  const commands = await Promise.all((name ? [name] : COMMANDS).map(loadCommand))
  const explain = (message: string) =>
    message.startsWith('Not enough non-option') ? `Too few arguments for: frugal-level ${commands[0].command}` : message
  const parser = yargs(args)
    .parserConfiguration({
      // Otherwise a word such as YCSB's `-threads` is read letter by letter, and its `h` asks for help.
      'short-option-groups': false,
      'dot-notation': false,
    })
    .scriptName('frugal-level')
    // The rest of the output is English, and yargs would otherwise translate its own part.
    .locale('en')
    .usage('$0 <command>')
    .middleware(restore, true)
    .check(refuseNegatedText)
    .command(commands)
    .demandCommand(1, 'Name a command.')
    .strict()
    .version(version)
    .alias('help', 'h')
    .epilogue(EXIT_CODES)
    .wrap(Math.min(process.stdout.columns || 100, 120))
    .exitProcess(false)
    .fail((message, error) => {
      throw error && error.name !== 'YError' ? error : usageError(`${explain(message)}\n${help}`)
    })
  if (words.length > 0) await parser.parseAsync()
  else {
    process.exitCode = 2
    process.stderr.write(`${await parser.getHelp()}\n`)
  }
}

function exitWith(error: unknown): never {
  reportFailure(error)
  process.exit()
}

// The reader has what it wanted, as with `| head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  error.code === 'EPIPE' ? process.exit() : exitWith(error),
)
process.stderr.on('error', () => {})
process.on('uncaughtException', exitWith)

await run(process.argv.slice(2)).catch(reportFailure)
