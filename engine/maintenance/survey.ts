// Reads a whole store and says which files are damaged: all of verify, and the first half of repair.
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { CodedError } from '../../filters/errors.js'
import { blame, corruption, systemCode } from '../errors.js'
import { holdsStore, listFolder, lockFolder, noStore } from '../folder.js'
import { unwrap } from '../io/envelope.js'
import { HEAT_NAME, MANIFEST_NAME, numberedName, numbersOf, tablePath } from '../io/file-names.js'
import type { FileSystem } from '../io/file-system.js'
import { readWholeFile } from '../io/files.js'
import type { TableInfo } from '../table/table-info.js'
import { type Manifest, readManifest, tablesOf } from '../version/manifest.js'
import { checkLog, lastSequenceIn } from './log-check.js'
import { checkTable } from './table-check.js'
import { readFooter } from './table-footer.js'

export interface Problem {
  /** A name in the store's folder. */
  file: string
  message: string
}

export interface VerifyResult {
  ok: boolean
  /** The first fault of each damaged file. */
  problems: Problem[]
}

export async function verify(fs: FileSystem, directory: string): Promise<VerifyResult> {
  const { problems } = await withSurvey(fs, directory, true, async (survey) => survey)
  return { ok: problems.length === 0, problems }
}

/** Runs `task` on what a store holds, with no writer in it. */
export async function withSurvey<T>(
  fs: FileSystem,
  directory: string,
  readOnly: boolean,
  task: (survey: Survey) => Promise<T>,
): Promise<T> {
  if (!holdsStore((await listFolder(fs, directory)) ?? [])) throw noStore(directory)
  const lock = await lockFolder(fs, directory, readOnly)
  try {
    const survey = new Survey(fs, directory, (await listFolder(fs, directory)) ?? [])
    await survey.run()
    return await task(survey)
  } finally {
    await lock?.release()
  }
}

export class Survey {
  readonly names: ReadonlySet<string>
  readonly problems: Problem[] = []
  /** Nothing if it is missing or damaged. Then every table and log counts as live. */
  manifest: Manifest | undefined
  /** The live logs, ascending. */
  logs: number[] = []
  /** What each table that is sound in itself says that it holds. */
  readonly footers = new Map<number, TableInfo>()
  private readonly fs: FileSystem
  private readonly directory: string

  constructor(fs: FileSystem, directory: string, names: readonly string[]) {
    this.fs = fs
    this.directory = directory
    this.names = new Set(names)
  }

  problemOf(file: string): Problem | undefined {
    return this.problems.find((problem) => problem.file === file)
  }

  async run(): Promise<void> {
    const { fs, directory } = this
    await this.examine(MANIFEST_NAME, (path) => {
      this.manifest = checked(readManifest(fs, directory), path)
    })
    if (this.manifest === undefined) for (const number of numbersOf('ftable', [...this.names])) await this.table(number)
    else for (const listed of tablesOf(this.manifest)) await this.table(listed.number, listed)
    await this.checkLogs()
    if (this.names.has(HEAT_NAME))
      await this.examine(HEAT_NAME, (path) => unwrap('FRUGALHT', readWholeFile(fs, path), path))
  }

  private table(number: number, listed?: TableInfo): Promise<void> {
    const { fs, directory } = this
    return this.examine(numberedName('ftable', number), async () => {
      const footer = readFooter(fs, directory, number)
      await checkTable(fs, directory, footer)
      this.footers.set(number, footer)
      if (listed !== undefined && !isDeepStrictEqual(footer, listed))
        throw corruption(tablePath(directory, number), 'it is not the table that the manifest describes')
    })
  }

  private async checkLogs(): Promise<void> {
    const { fs, directory, manifest } = this
    const logs = numbersOf('flog', [...this.names]).filter((number) => number >= (manifest?.logNumber ?? 0))
    this.logs = logs
    for (const [index, number] of logs.entries()) {
      // Past a damaged log, all that can be asked of the next is that it is sound in itself.
      const isLinked =
        manifest && logs.slice(0, index).every((earlier) => !this.problemOf(numberedName('flog', earlier)))
      await this.examine(numberedName('flog', number), () =>
        isLinked
          ? lastSequenceIn(fs, directory, logs.slice(0, index + 1), manifest.lastSequence)
          : checkLog(fs, directory, number),
      )
    }
  }

  /** Notes damage, which includes a bad sector. Any other error, such as a lack of rights, says nothing of the file. */
  private async examine(file: string, check: (path: string) => unknown): Promise<void> {
    const path = join(this.directory, file)
    try {
      if (!this.names.has(file)) throw corruption(path, 'it is missing')
      await check(path)
    } catch (thrown) {
      const error = blame(path, thrown)
      if (!(error instanceof CodedError) || (error.code !== 'LEVEL_CORRUPTION' && systemCode(error) !== 'EIO'))
        throw error
      this.problems.push({ file, message: error.message.replace(`Corruption in ${path}: `, '') })
    }
  }
}

function checked(manifest: Manifest, path: string): Manifest {
  const tables = tablesOf(manifest)
  if (new Set(tables.map((table) => table.number)).size < tables.length)
    throw corruption(path, 'it names a table twice')
  if (tables.some((table) => table.lastSequence > manifest.lastSequence))
    throw corruption(path, 'a table is newer than its last sequence number')
  return manifest
}
