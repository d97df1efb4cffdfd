import { print } from '../output.js'
import { type Entry, showBytes, spellEntry } from '../store/bytes-as-text.js'
import { withStore } from '../store/open.js'
import { defineCommand, entryOptions, storeArguments, textOption } from '../store/options.js'
import { inBatches, rangeOptions, toLimit, toRange } from '../store/range.js'
import { safeJson } from '../terminal/safe-text.js'

const NO_VALUE = Buffer.alloc(0)

export const command = defineCommand({
  command: 'scan <db>',
  describe: 'List entries in key order, one a line',
  builder: (yargs) =>
    storeArguments(yargs)
      .options(rangeOptions)
      .option('reverse', { type: 'boolean', describe: 'Start from the last key' })
      .option('limit', textOption('Stop after this many entries'))
      .option('keys-only', { type: 'boolean', describe: 'Leave the values out' })
      .options(entryOptions)
      .example('$0 scan ./data --prefix user: --limit 10', 'The first ten users')
      .example('$0 scan ./data --gte a --lt n --json', 'A range, as JSON Lines'),
  async handler(argv) {
    const options = { ...toRange(argv), limit: toLimit(argv.limit), reverse: argv.reverse, values: !argv.keysOnly }

    function format([key, value]: Entry): string {
      if (argv.json) {
        const entry = spellEntry([key, value ?? NO_VALUE], argv)
        return safeJson(argv.keysOnly ? { key: entry.key, keyEncoding: entry.keyEncoding } : entry)
      }
      const shownKey = showBytes(key, argv.keyEncoding)
      return argv.keysOnly ? shownKey : `${shownKey}\t${showBytes(value, argv.valueEncoding)}`
    }

    await withStore(argv, 'read', async (db) => {
      for await (const entries of inBatches(db.iterator(options))) await print(`${entries.map(format).join('\n')}\n`)
    })
  },
})
