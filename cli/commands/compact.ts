import { formatBytes } from '../../bench/format.js'
import { folderBytes } from '../../bench/process/folder.js'
import { MAX_KEY_BYTES } from '../../engine/wal/batch.js'
import { printResult } from '../output.js'
import { type Store, withStore } from '../store/open.js'
import { defineCommand, memoryOption, storeArguments } from '../store/options.js'
import { Progress } from '../terminal/progress.js'

export const command = defineCommand({
  command: 'compact <db>',
  describe: 'Give back the space of deleted and overwritten entries',
  builder: (yargs) => storeArguments(yargs).options(memoryOption).example('$0 compact ./data', 'Compact every key'),
  async handler(argv) {
    const result = await withStore(argv, 'write', async (db) => {
      const progress = new Progress()
      const timer = setInterval(
        () => progress.update(`Compacting: ${formatBytes(db.stats().compaction.bytesWritten)} written`),
        200,
      )
      try {
        const bytesBefore = folderBytes(argv.db)
        await compactAll(db)
        return { bytesBefore }
      } finally {
        clearInterval(timer)
        progress.clear()
      }
    })
    const bytesAfter = folderBytes(argv.db)
    const text = `Compacted ${argv.db} from ${formatBytes(result.bytesBefore)} to ${formatBytes(bytesAfter)}.`
    await printResult(argv.json, { ...result, bytesAfter }, text)
  },
})

/** The range ends at the last key there can be, since deleted entries may lie beyond the last live one. */
async function compactAll(db: Store): Promise<void> {
  await db.compactRange(Buffer.alloc(0), Buffer.alloc(MAX_KEY_BYTES, 0xff))
  await db.settle()
}
