import { FrugalLevel } from '../../src/index.js'
import { counted, print, printJson } from '../output.js'
import { showBytes } from '../store/bytes-as-text.js'
import { requireStoreFolder } from '../store/open.js'
import { defineCommand, storeArguments } from '../store/options.js'
import { safeText } from '../terminal/safe-text.js'

export const command = defineCommand({
  command: 'repair <db>',
  describe: 'Rebuild a damaged store from what can still be read',
  builder: (yargs) => storeArguments(yargs).example('$0 repair ./data', 'Exit 1 if some keys may be lost or old'),
  async handler(argv) {
    requireStoreFolder(argv.db)
    const { setAside, suspectRanges } = await FrugalLevel.repair(argv.db)
    if (suspectRanges.length > 0) process.exitCode = 1
    if (argv.json) {
      const ranges = suspectRanges.map(({ gte, lte, reason }) => ({
        gte: gte?.toString('hex'),
        lte: lte?.toString('hex'),
        keyEncoding: 'hex',
        reason,
      }))
      return printJson({ setAside, suspectRanges: ranges })
    }
    const lines = [
      ...setAside.map((file) => `Set aside: ${file}`),
      ...suspectRanges.map(({ gte, lte, reason }) => {
        const [from, to] = [gte ? `"${showBytes(gte)}"` : 'the first key', lte ? `"${showBytes(lte)}"` : 'the last key']
        return `Suspect: from ${from} to ${to}: ${reason}`
      }),
      suspectRanges.length > 0
        ? `${argv.db} is repaired. Keys in ${counted(suspectRanges.length, 'range')} may be missing or hold older values.`
        : `${argv.db} is sound, and no entry was lost.`,
    ]
    await print(`${lines.map(safeText).join('\n')}\n`)
  },
})
