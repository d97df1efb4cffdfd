import { isUtf8 } from 'node:buffer'
import { print, printJson, warn } from '../output.js'
import { excerpt, showBytes, spellEntry, toBytes } from '../store/bytes-as-text.js'
import { withStore } from '../store/open.js'
import { defineCommand, entryOptions, storeArguments } from '../store/options.js'
import { safeText } from '../terminal/safe-text.js'

export const command = defineCommand({
  command: 'get <db> <key>',
  describe: 'Print the value of a key',
  builder: (yargs) =>
    storeArguments(yargs)
      .positional('key', { type: 'string', demandOption: true, describe: 'Taken as typed' })
      .option('raw', { type: 'boolean', describe: 'Write the exact bytes to a file or pipe, with no line end' })
      .options(entryOptions)
      .conflicts('raw', ['json', 'value-encoding'])
      .example('$0 get ./data user:42', 'Print one value')
      .example('$0 get ./data logo --raw > logo.png', 'Save a binary value'),
  async handler(argv) {
    const key = toBytes(argv.key, argv.keyEncoding)
    const value = await withStore(argv, 'read', (db) => db.get(key))
    if (value === undefined) {
      process.exitCode = 1
      return argv.json ? printJson(null) : warn(`${argv.db} has no key ${excerpt(argv.key)}`)
    }
    if (argv.json) return printJson(spellEntry([key, value], argv))
    if (argv.raw && !process.stdout.isTTY) return print(value)
    if (argv.valueEncoding && argv.valueEncoding !== 'utf8') return print(`${value.toString(argv.valueEncoding)}\n`)

    const shown = isUtf8(value) ? value.toString().replace(/[^\t\n]+/g, safeText) : showBytes(value)
    await print(`${shown}\n`)
    if (shown !== value.toString()) warn('some bytes are shown as escapes; --raw writes them exactly to a file or pipe')
  },
})
