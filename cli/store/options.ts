import type { Argv, CommandModule } from 'yargs'
import { usageError } from '../failure.js'
import { ENCODINGS } from './bytes-as-text.js'

/** Lets the handler's argument types follow from the builder. */
export function defineCommand<Arguments>(
  command: Omit<CommandModule<object, Arguments>, 'builder'> & { builder: (yargs: Argv) => Argv<Arguments> },
): CommandModule<object, Arguments> {
  return command
}

/** A string option that needs its value. */
export function textOption(describe: string) {
  return { type: 'string', requiresArg: true, describe } as const
}

export const memoryOption = { memory: textOption("The store's memory budget, such as 8MiB [default: 32MiB]") }

export const keyEncodingOption = {
  'key-encoding': { ...textOption('How keys are typed and shown [default: utf8]'), choices: ENCODINGS },
}

/** For the commands that take or show both keys and values. */
export const entryOptions = {
  ...keyEncodingOption,
  'value-encoding': { ...textOption('How values are typed and shown [default: utf8]'), choices: ENCODINGS },
  ...memoryOption,
}

/** What every command on a store takes: the store's folder and `--json`. */
export function storeArguments(yargs: Argv) {
  return yargs
    .positional('db', { type: 'string', demandOption: true, describe: "The store's folder" })
    .option('json', { type: 'boolean', describe: 'Print the result as JSON' })
    .check((argv) => {
      const repeated = Object.keys(argv).find((name) => name !== '_' && name !== 'keys' && Array.isArray(argv[name]))
      if (repeated) throw usageError(`--${repeated} is given more than once`)
      if (argv.db === '') throw usageError("The name of the store's folder is empty")
      return true
    })
}
