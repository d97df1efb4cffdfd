import { formatBytes, formatCount, formatNumber } from '../../bench/format.js'
import { folderBytes } from '../../bench/process/folder.js'
import type { LevelStats } from '../../src/index.js'
import { print, printJson } from '../output.js'
import { withStore } from '../store/open.js'
import { defineCommand, memoryOption, storeArguments } from '../store/options.js'
import { formatTable } from '../terminal/table.js'

const MIB = 1024 * 1024
const TITLES = ['Level', 'Files', 'Size', 'Entries', 'Filters', 'Indexes', 'Bits a key']

export const command = defineCommand({
  command: 'stats <db>',
  describe: 'Show the tree by level, and a budget that holds its filters and indexes',
  builder: (yargs) => storeArguments(yargs).options(memoryOption).example('$0 stats ./data', 'Size up a store'),
  async handler(argv) {
    const { levels } = await withStore(argv, 'read', async (db) => db.stats())
    const total = sumLevels(levels)
    const diskBytes = folderBytes(argv.db)
    const suggestedBudget = budgetToHold(total.filterBytes + total.indexBytes)
    if (argv.json) return printJson({ levels, total, diskBytes, suggestedBudget })

    const columns = TITLES.map((title) => ({ title, align: 'right' as const }))
    const rows = levels.flatMap((level, number) => (level.files > 0 ? [toRow(String(number), level)] : []))
    await print(
      `${formatTable(columns, [...rows, toRow('all', total)])}
Entries count old versions and deletions, and leave out what is still only in the log.
The folder holds ${formatBytes(diskBytes)}.
memoryBudget: '${suggestedBudget / MIB}MiB' has room for every filter and index.\n`,
    )
  },
})

function sumLevels(levels: LevelStats[]): LevelStats {
  const sum = (of: (level: LevelStats) => number) => levels.reduce((total, level) => total + of(level), 0)
  const entries = sum((level) => level.entries)
  return {
    files: sum((level) => level.files),
    bytes: sum((level) => level.bytes),
    entries,
    filterBytes: sum((level) => level.filterBytes),
    indexBytes: sum((level) => level.indexBytes),
    bitsPerKey: entries > 0 ? sum((level) => level.bitsPerKey * level.entries) / entries : 0,
  }
}

function toRow(name: string, level: LevelStats): string[] {
  return [
    name,
    formatCount(level.files),
    formatBytes(level.bytes),
    formatCount(level.entries),
    formatBytes(level.filterBytes),
    formatBytes(level.indexBytes),
    formatNumber(level.bitsPerKey),
  ]
}

/** In whole MiB. Memtables may take half of a budget, and the other half also pays for its own bookkeeping. */
function budgetToHold(metadataBytes: number): number {
  return Math.ceil((2 * (1.125 * metadataBytes + MIB / 4)) / MIB) * MIB
}
