import { usageError } from '../failure.js'
import { counted, printResult } from '../output.js'
import type { Entry } from '../store/bytes-as-text.js'
import { withStore } from '../store/open.js'
import { defineCommand, entryOptions, storeArguments, textOption } from '../store/options.js'
import { inBatches, rangeOptions, toRange } from '../store/range.js'
import { Progress } from '../terminal/progress.js'
import { formatByExtension } from '../transfer/extension.js'
import { writeLevelDb } from '../transfer/leveldb.js'
import { STDOUT, writeText } from '../transfer/text-writer.js'

const FORMATS = ['jsonl', 'csv', 'tsv', 'leveldb'] as const

export const command = defineCommand({
  command: 'export <db> [destination]',
  describe: 'Write the entries as JSON Lines, CSV, TSV or a LevelDB folder',
  builder: (yargs) =>
    storeArguments(yargs)
      .positional('destination', {
        type: 'string',
        default: STDOUT,
        describe: 'A file (gzip if it ends in .gz), a new folder, or - for standard output',
      })
      .options({
        format: { ...textOption("[default: the file's extension; jsonl on standard output]"), choices: FORMATS },
        force: { type: 'boolean', describe: 'Replace the file if it exists' },
        ...rangeOptions,
        ...entryOptions,
      })
      .example('$0 export ./data backup.jsonl.gz', 'Save every entry')
      .example('$0 export ./data ./back --format leveldb', 'Move back to classic-level'),
  async handler(argv) {
    if (argv.destination === '') throw usageError('The name of the destination is empty')
    const destination = argv.destination === '/dev/stdout' ? STDOUT : argv.destination
    const format = argv.format ?? formatOf(destination)
    if (format === 'leveldb' && destination === STDOUT)
      throw usageError('--format leveldb needs the name of a new folder')
    const range = toRange(argv)
    // Entries that scroll by on the terminal are their own progress.
    const progress = destination === STDOUT && process.stdout.isTTY ? undefined : new Progress()
    let entries = 0

    await withStore(argv, 'read', async (db) => {
      // The tables' count includes overwritten entries, so the bar may end early.
      const most = range.gte || range.lt ? 0 : db.stats().levels.reduce((sum, level) => sum + level.entries, 0)
      async function* batches(): AsyncGenerator<Entry[]> {
        for await (const batch of inBatches(db.iterator({ ...range, highWaterMarkBytes: 1 << 16 }))) {
          yield batch
          entries += batch.length
          progress?.update(counted(entries, 'entry', 'entries'), most > 0 ? entries / most : undefined)
        }
      }
      await (format === 'leveldb'
        ? writeLevelDb(destination, batches())
        : writeText({ ...argv, destination, format }, batches()))
    }).finally(() => progress?.clear())

    if (destination === STDOUT) return
    const text = `Exported ${counted(entries, 'entry', 'entries')} from ${argv.db} to ${destination}.`
    await printResult(argv.json, { entries, format }, text)
  },
})

function formatOf(destination: string): (typeof FORMATS)[number] {
  const format = destination === STDOUT ? 'jsonl' : formatByExtension(destination)
  if (format && format !== 'json') return format
  throw usageError(`End the name "${destination}" in .jsonl, .csv or .tsv, or give --format ${FORMATS.join('|')}`)
}
