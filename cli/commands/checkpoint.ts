import { formatBytes } from '../../bench/format.js'
import { folderBytes } from '../../bench/process/folder.js'
import { printResult } from '../output.js'
import { withStore } from '../store/open.js'
import { defineCommand, memoryOption, storeArguments } from '../store/options.js'

export const command = defineCommand({
  command: 'checkpoint <db> <destination>',
  describe: 'Copy a store, by hard links where possible',
  builder: (yargs) =>
    storeArguments(yargs)
      .positional('destination', { type: 'string', demandOption: true, describe: 'A new or empty folder' })
      .options(memoryOption)
      .example('$0 checkpoint ./data ./data-before-upgrade', 'Keep the store as it is now'),
  async handler(argv) {
    const { destination } = argv
    await withStore(argv, 'read', (db) => db.checkpoint(destination))
    const bytes = folderBytes(destination)
    await printResult(argv.json, { destination, bytes }, `Copied ${argv.db} to ${destination} (${formatBytes(bytes)}).`)
  },
})
