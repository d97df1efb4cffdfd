// A repair only adds files until one rename puts its manifest in place, so a crash leaves the old store or the new.
import { join } from 'node:path'
import { blame } from '../errors.js'
import { FINDINGS_NAME, HEAT_NAME, numberedName, numbersOf } from '../io/file-names.js'
import { syncDirectory } from '../io/files.js'
import type { Settings } from '../settings.js'
import type { TableInfo } from '../table/table-info.js'
import { type Manifest, tablesOf, writeManifest } from '../version/manifest.js'
import { linkOrCopy } from './copy.js'
import { Findings, type RepairResult } from './findings.js'
import type { RankedTable } from './merge-tables.js'
import { Rebuilder } from './rebuilder.js'
import { type Survey, withSurvey } from './survey.js'

const ALL_KEYS_REASONS = {
  manifest:
    'the manifest was lost, so nothing says whether a table is missing, or was left over from a compaction and brings back older values',
  log: 'writes of unknown keys were lost',
}

export function repair(settings: Settings): Promise<RepairResult> {
  return withSurvey(settings.fs, settings.directory, false, (survey) => new Repair(settings, survey).run())
}

function newestIn(tables: readonly TableInfo[], least: number): number {
  return tables.reduce((most, table) => Math.max(most, table.lastSequence), least)
}

class Repair {
  private readonly settings: Settings
  private readonly survey: Survey
  private readonly findings = new Findings()
  private readonly rebuilder: Rebuilder
  private readonly tablesOnDisk: number[]
  /** The files to keep under another name. */
  private readonly damaged: Set<string>

  constructor(settings: Settings, survey: Survey) {
    const { names, manifest } = survey
    this.settings = settings
    this.survey = survey
    this.tablesOnDisk = numbersOf('ftable', [...names])
    this.damaged = new Set(survey.problems.map(({ file }) => file).filter((file) => names.has(file)))
    const used = Math.max(this.tablesOnDisk.at(-1) ?? 0, numbersOf('flog', [...names]).at(-1) ?? 0)
    this.rebuilder = new Rebuilder(settings, Math.max(used + 1, manifest?.nextFileNumber ?? 0))
  }

  async run(): Promise<RepairResult> {
    const { survey, findings } = this
    const { fs, directory } = this.settings
    const isResumed = survey.names.has(FINDINGS_NAME)
    if (!isResumed && survey.problems.length === 0) return findings.result
    if (isResumed) findings.load(fs, directory)
    // The last holder may have died before it synced the manifest that we have read.
    await syncDirectory(fs, directory)
    let manifest = survey.manifest
    if (manifest === undefined || survey.problems.length > 0) {
      manifest = manifest === undefined ? await this.rebuild() : await this.patch(manifest)
      for (const name of this.damaged) await this.setAside(name)
      await findings.save(fs, directory)
      await syncDirectory(fs, directory)
      await writeManifest(fs, directory, manifest)
    }
    await this.tidy(manifest)
    return findings.result
  }

  /** Puts what can be read of each damaged table in its place. */
  private async patch(manifest: Manifest): Promise<Manifest> {
    const { survey, rebuilder } = this
    const patchRuns = async (runs: Manifest['levels']): Promise<TableInfo[][]> => {
      const patched: TableInfo[][] = runs.map(() => [])
      for (const [index, run] of runs.entries())
        for (const table of run) patched[index].push(...(await this.patchTable(table)))
      return patched
    }
    const fresh = await patchRuns(manifest.fresh)
    const levels = await patchRuns(manifest.levels)
    let { logNumber, lastSequence } = manifest
    const logProblems = survey.logs.flatMap((number) => survey.problemOf(numberedName('flog', number)) ?? [])
    for (const { file, message } of logProblems) this.findings.suspect(`${file}: ${message}; ${ALL_KEYS_REASONS.log}`)
    if (logProblems.length > 0) {
      fresh.unshift(...(await rebuilder.logs(survey.logs, lastSequence, lastSequence)))
      lastSequence = newestIn(fresh.flat(), lastSequence)
      logNumber = rebuilder.nextFileNumber
    }
    if (logProblems.length > 0 || tablesOf(manifest).some(({ number }) => !this.tablesOnDisk.includes(number))) {
      // The manifest may be an old copy, and then the tables that it does not name are no leftovers.
      const named = new Set(tablesOf(manifest).map((table) => table.number))
      for (const number of this.tablesOnDisk) if (!named.has(number)) this.damaged.add(numberedName('ftable', number))
    }
    return { nextFileNumber: rebuilder.nextFileNumber, logNumber, lastSequence, fresh, levels }
  }

  private async patchTable(table: TableInfo): Promise<TableInfo[]> {
    const { survey, findings } = this
    const name = numberedName('ftable', table.number)
    const problem = survey.problemOf(name)
    if (problem === undefined) return [table]
    const reason = `${name}: ${problem.message}`
    if (!survey.names.has(name)) {
      findings.suspect(reason, table.smallest, table.largest)
      return []
    }
    const { tables, gaps } = await this.rebuilder.table(table.number, table)
    for (const { after, before } of gaps) findings.suspect(reason, after ?? table.smallest, before ?? table.largest)
    // If the table is sound in itself, either it or the manifest is wrong about which keys belong here.
    const footer = survey.footers.get(table.number)
    if (footer !== undefined)
      for (const range of [table, footer]) findings.suspect(reason, range.smallest, range.largest)
    return tables
  }

  /** With no manifest, merges every table and log into one level. */
  private async rebuild(): Promise<Manifest> {
    const { survey, rebuilder } = this
    this.findings.suspect(ALL_KEYS_REASONS.manifest)
    const inputs: RankedTable[] = []
    for (const number of this.tablesOnDisk) {
      const sound = survey.footers.get(number)
      const tables = sound === undefined ? (await rebuilder.table(number, undefined)).tables : [sound]
      for (const table of tables) inputs.push({ ...table, rank: number })
    }
    for (const run of await rebuilder.logs(survey.logs, 0, newestIn(inputs, 0)))
      for (const table of run) inputs.push({ ...table, rank: table.number })
    const levels = [await rebuilder.merge(inputs)]
    const { nextFileNumber } = rebuilder
    return { nextFileNumber, logNumber: nextFileNumber, lastSequence: newestIn(inputs, 0), fresh: [], levels }
  }

  private async setAside(name: string): Promise<void> {
    const { fs, directory } = this.settings
    let aside = `${name}.damaged`
    for (let count = 2; this.survey.names.has(aside); count++) aside = `${name}.damaged.${count}`
    await linkOrCopy(fs, join(directory, name), join(directory, aside))
    this.findings.setAside.push(aside)
  }

  /** Removes the files that were merged, and the first names of those that were set aside. */
  private async tidy(manifest: Manifest): Promise<void> {
    const { fs, directory } = this.settings
    const live = new Set(tablesOf(manifest).map((table) => table.number))
    try {
      const names = await fs.list(directory)
      const tables = numbersOf('ftable', names).filter((number) => !live.has(number))
      const logs = numbersOf('flog', names).filter((number) => number < manifest.logNumber)
      for (const name of [
        ...logs.map((number) => numberedName('flog', number)),
        ...tables.map((number) => numberedName('ftable', number)),
        ...(this.damaged.has(HEAT_NAME) ? [HEAT_NAME] : []),
        FINDINGS_NAME,
      ]) {
        await fs.remove(join(directory, name))
      }
    } catch (error) {
      throw blame(directory, error)
    }
    await syncDirectory(fs, directory)
  }
}
