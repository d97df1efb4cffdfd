import { MAX_VALUE_BYTES } from '../../engine/wal/batch.js'
import { CodedError } from '../../filters/errors.js'
import { readStored, sourceName } from '../../workloads/text/bytes.js'
import { usageError } from '../failure.js'
import { printJson } from '../output.js'
import { toBytes } from '../store/bytes-as-text.js'
import { withStore } from '../store/open.js'
import { defineCommand, entryOptions, storeArguments, textOption } from '../store/options.js'

export const command = defineCommand({
  command: 'put <db> <key> [value]',
  describe: 'Store a value, creating the store if need be',
  builder: (yargs) =>
    storeArguments(yargs)
      .positional('key', { type: 'string', demandOption: true, describe: 'Taken as typed' })
      .positional('value', { type: 'string', describe: 'Taken as typed' })
      .option('file', textOption('Take the exact bytes of this file as the value; - is standard input'))
      .options(entryOptions)
      .conflicts('file', 'value-encoding')
      .example('$0 put ./data greeting hello', 'Store text')
      .example('$0 put ./data logo --file logo.png', 'Store a file'),
  async handler(argv) {
    if ((argv.value === undefined) === (argv.file === undefined)) {
      throw usageError('Give the value after the key, or --file, but not both')
    }
    const key = toBytes(argv.key, argv.keyEncoding)
    const value =
      argv.file === undefined ? toBytes(argv.value ?? '', argv.valueEncoding, 'the value') : await readValue(argv.file)
    await withStore(argv, 'create', (db) => db.put(key, value, { sync: true }))
    if (argv.json) await printJson({ keyBytes: key.length, valueBytes: value.length })
  },
})

async function readValue(source: string): Promise<Buffer> {
  const pieces: Buffer[] = []
  let bytes = 0
  for await (const piece of readStored(source)) {
    pieces.push(piece)
    bytes += piece.length
    if (bytes > MAX_VALUE_BYTES) {
      throw new CodedError('INPUT_TOO_LARGE', `${sourceName(source)} is over the limit of 256 MiB for a value`)
    }
  }
  return Buffer.concat(pieces)
}
