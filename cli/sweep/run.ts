import type { Contender } from '../../bench/pressure/contenders.js'
import { sweepCsv } from '../../bench/pressure/csv.js'
import { type Lab, withLab } from '../../bench/pressure/lab.js'
import { sweepReport } from '../../bench/pressure/report.js'
import type { Sweep } from '../../bench/pressure/sweep.js'
import { describeSweep, detailTable, matchTable, pagesTable } from '../../bench/pressure/tables.js'
import { checkReportPath } from '../../bench/report/file.js'
import { type Flag, type Flags, oneOf, single } from '../flag-values.js'
import { warn } from '../output.js'
import { printWithReport, tableText } from '../report.js'
import { Progress } from '../terminal/progress.js'
import { safeJson, safeText } from '../terminal/safe-text.js'
import { readLabOptions } from './flags.js'

/** Runs a sweep with progress on show, and gives its results in the forms that `flags` ask for. */
export async function runSweep(
  flags: Flags,
  title: string,
  contenders: Contender[],
  work: (lab: Lab, progress: Progress) => Promise<Sweep>,
): Promise<void> {
  const rival = readRival(flags, contenders)
  const html = single(flags.html as Flag)
  if (html !== undefined) checkReportPath(html)
  const progress = new Progress()
  const options = { ...readLabOptions(flags), onProgress: progress.update.bind(progress) }
  const sweep = await withLab(options, (lab) => work(lab, progress)).finally(() => progress.clear())
  sweep.notes.forEach(warn)
  const text = () => (flags.csv ? sweepCsv(sweep) : sweepText(sweep, rival, flags.details === true))
  await printWithReport(flags.json ? `${safeJson(sweep)}\n` : text(), html, () => sweepReport(sweep, title, rival))
}

function readRival(flags: Flags, contenders: Contender[]): string | undefined {
  const names = contenders.map((contender) => contender.name)
  const chosen = single(flags.match as Flag)
  const rival = chosen === undefined ? names.find((name) => name !== 'frugal') : oneOf(names)(chosen, '--match')
  return names.length > 1 ? rival : undefined
}

function sweepText(sweep: Sweep, rival: string | undefined, withDetails: boolean): string {
  const isText = (title: string, index: number) => index === 0 || title === 'policy'
  const sections = sweep.workloads.flatMap((workload) =>
    [
      pagesTable(sweep, workload),
      ...(rival && sweep.budgets.length > 1 ? [matchTable(sweep, workload, rival)] : []),
      ...(withDetails ? [detailTable(sweep, workload)] : []),
    ].map((table) => `${table.title}: ${safeText(workload)}\n\n${tableText(table, isText)}`),
  )
  return [`${describeSweep(sweep).replaceAll('. ', '.\n')}\n`, ...sections].join('\n')
}
