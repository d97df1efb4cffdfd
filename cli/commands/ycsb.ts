import { basename } from 'node:path'
import { formatCount } from '../../bench/format.js'
import { checkReportPath } from '../../bench/report/file.js'
import type { Table } from '../../bench/report/report.js'
import { ENGINES, type Engine, isInstalled } from '../../bench/stores/engines.js'
import { type Comparison, compareEngines } from '../../bench/ycsb/compare.js'
import { budgetTable, describeWorkload, resultsTable, ycsbReport } from '../../bench/ycsb/report.js'
import { MIN_BUDGET_BYTES } from '../../engine/memory/pool.js'
import { parseSize } from '../../engine/memory/size.js'
import { CodedError } from '../../filters/errors.js'
import { parseOverride, property } from '../../workloads/ycsb/properties.js'
import { isCoreLetter, loadWorkload, type Workload } from '../../workloads/ycsb/workload.js'
import { usageError } from '../failure.js'
import { warn } from '../output.js'
import { printWithReport, refuseReportOver, tableText } from '../report.js'
import { defineCommand, textOption } from '../store/options.js'
import { Progress } from '../terminal/progress.js'
import { safeJson, safeText } from '../terminal/safe-text.js'

export const command = defineCommand({
  command: 'ycsb <workloads..>',
  describe: 'Run YCSB workloads on frugal-level and classic-level',
  builder: (yargs) =>
    yargs
      .positional('workloads', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'Letters from a to f, or YCSB property files',
      })
      .option('property', { ...textOption('Set a property, as name=value; may be repeated'), alias: 'p' })
      .option('engine', textOption(`The stores to run [default: ${ENGINES.join(',')}]`))
      .option('memory', textOption("Each store's memory, such as 8MiB [default: the store's own]"))
      .option('threads', textOption('Operations in flight [default: threadcount, or 1]'))
      .option('dir', textOption('Where the scratch stores are made [default: the temporary folder]'))
      .option('json', { type: 'boolean', describe: 'Print the results as JSON' })
      .option('html', textOption('Also write a report with charts to this file'))
      .check((argv) => {
        const repeated = ['memory', 'threads', 'dir', 'html'].find((name) => Array.isArray(argv[name]))
        if (repeated) throw usageError(`--${repeated} is given more than once`)
        return true
      })
      .example('$0 ycsb a b c', 'Three of the core workloads')
      .example('$0 ycsb c -p absentproportion=0.5 --memory 8MiB', 'Reads, half of them for absent keys')
      .example('$0 ycsb ./workloada --threads 32 --html a.html', 'A property file, with a report'),
  async handler(argv) {
    const overrides = [argv.property ?? []].flat().map(parseOverride)
    if (argv.threads !== undefined) overrides.push(property('threadcount', argv.threads, '--threads'))
    const memoryBytes = argv.memory === undefined ? undefined : parseMemory(argv.memory)
    if (argv.html !== undefined) checkReportPath(argv.html)
    const workloads: Workload[] = []
    const warnings: string[] = []
    for (const source of argv.workloads) {
      if (!isCoreLetter(source)) refuseReportOver('workload file', source, argv.html)
      const loaded = await loadWorkload(source, overrides)
      workloads.push({ ...loaded.workload, name: shortName(loaded.workload.name, argv.workloads) })
      warnings.push(...loaded.warnings)
    }
    const engines = chooseEngines([argv.engine ?? ENGINES].flat().join(','), warnings)
    warnings.forEach(warn)

    const progress = new Progress()
    const onProgress = progress.update.bind(progress)
    const comparisons: Comparison[] = []
    try {
      for (const workload of workloads) {
        comparisons.push(await compareEngines(workload, { engines, memoryBytes, folder: argv.dir, onProgress }))
      }
    } finally {
      progress.clear()
    }

    reportWrongReads(comparisons)
    const output = argv.json ? `${safeJson({ memoryBytes, warnings, runs: comparisons }, 2)}\n` : asText(comparisons)
    await printWithReport(output, argv.html, () => ycsbReport(comparisons))
  },
})

/** A file goes by its own name, unless another workload has that name too. */
function shortName(name: string, sources: string[]): string {
  const namesakes = sources.filter((source) => basename(source).toLowerCase() === basename(name).toLowerCase())
  return namesakes.length > 1 ? name : basename(name)
}

function parseMemory(text: string): number {
  const bytes = parseSize(text, '--memory')
  if (bytes < MIN_BUDGET_BYTES) throw usageError(`--memory must be at least 256KiB, not ${text}`)
  return bytes
}

function chooseEngines(list: string, warnings: string[]): Engine[] {
  const names = new Set(list.split(',').map((name) => name.trim().toLowerCase()))
  const chosen = [...names].map((name) => {
    const engine = ENGINES.find((known) => known === name)
    if (!engine) throw usageError(`--engine takes ${ENGINES.join(' or ')}, or both with a comma between, not "${name}"`)
    return engine
  })
  const installed = chosen.filter(isInstalled)
  if (installed.length === chosen.length) return chosen
  const advice = 'classic-level is not installed; add it with: npm install classic-level'
  if (installed.length === 0) throw new CodedError('CLI_MISSING_PEER', advice)
  warnings.push(`running frugal-level alone, as ${advice}`)
  return installed
}

function reportWrongReads(comparisons: Comparison[]): void {
  for (const { workload, results } of comparisons) {
    for (const { engine, wrong, firstWrong } of results.filter((result) => result.wrong > 0)) {
      warn(`${workload.name}: wrong answers from ${engine}: ${formatCount(wrong)}. First, ${firstWrong}`)
      process.exitCode = 1
    }
  }
}

function asText(comparisons: Comparison[]): string {
  const legend = comparisons.map(({ workload }) => `${safeText(describeWorkload(workload))}\n`).join('')
  const tables = [resultsTable(comparisons), budgetTable(comparisons)].filter(({ rows }) => rows.length > 0)
  return [legend, ...tables.map(titledTable)].join('\n')
}

function titledTable(table: Table): string {
  return (table.title ? `${table.title}:\n` : '') + tableText(table, (title) => ['workload', 'store'].includes(title))
}
