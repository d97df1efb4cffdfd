import { printJson, warn } from '../output.js'
import { excerpt, toBytes } from '../store/bytes-as-text.js'
import { withStore } from '../store/open.js'
import { defineCommand, keyEncodingOption, memoryOption, storeArguments } from '../store/options.js'

export const command = defineCommand({
  command: 'del <db> <keys..>',
  describe: 'Delete keys, all in one step',
  builder: (yargs) =>
    storeArguments(yargs)
      .positional('keys', { type: 'string', array: true, demandOption: true, describe: 'Taken as typed' })
      .options({ ...keyEncodingOption, ...memoryOption })
      .example('$0 del ./data user:42 user:43', 'Delete two keys; exit 1 if either was not there'),
  async handler(argv) {
    // In hex and in base64, one key has several spellings.
    const typed = [...new Map(argv.keys.map((key) => [toBytes(key, argv.keyEncoding).toString('hex'), key])).values()]
    const keys = typed.map((key) => toBytes(key, argv.keyEncoding))
    const found = await withStore(argv, 'write', async (db) => {
      const present = await db.hasMany(keys)
      const deletions = keys.filter((_, index) => present[index]).map((key) => ({ type: 'del' as const, key }))
      await db.batch(deletions, { sync: true })
      return present
    })
    const missing = typed.filter((_, index) => !found[index])
    if (missing.length > 0) process.exitCode = 1
    if (argv.json) await printJson({ deleted: typed.length - missing.length, missing })
    else for (const key of missing) warn(`${argv.db} has no key ${excerpt(key)}`)
  },
})
