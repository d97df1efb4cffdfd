import { basename } from 'node:path'
import type { CommandModule } from 'yargs'
import { checkReportPath } from '../../bench/report/file.js'
import type { Block, Report } from '../../bench/report/report.js'
import { PAPERS, type Paper } from '../../bench/reproduce/papers.js'
import { toReport } from '../../bench/reproduce/report.js'
import { loadRequests, type Requests } from '../../bench/reproduce/requests.js'
import { sourceName } from '../../workloads/text/bytes.js'
import { usageError } from '../failure.js'
import { count, type Flag, type Flags, oneOf, single, valueFlag } from '../flag-values.js'
import { printWithReport, refuseReportOver, tableText } from '../report.js'
import { Progress } from '../terminal/progress.js'
import { safeJson, safeText } from '../terminal/safe-text.js'
import { readTraceOptions, traceFlags, traceListeners } from '../trace-flags.js'

const NAMES = Object.keys(PAPERS) as Paper[]
const TRACED = NAMES.filter((name) => PAPERS[name].usesTraces).join(' and ')

export const command: CommandModule<object, Flags> = {
  command: 'reproduce <paper>',
  describe: "Measure a paper's method, and show our figures beside the published ones",
  builder: (yargs) =>
    yargs
      .positional('paper', { type: 'string', describe: NAMES.join(', ') })
      .options({
        trace: valueFlag('Trace', `A trace to measure too, for ${TRACED}; may be repeated`),
        ...traceFlags,
        seed: valueFlag('Running', 'Seeds every random choice', '1'),
        quick: { type: 'boolean', group: 'Running:', describe: 'Run at a size that is too small to quote' },
        json: { type: 'boolean', group: 'Output:', describe: 'Print everything as JSON' },
        html: valueFlag('Output', 'Also write a report with charts to this file'),
      })
      .example('$0 reproduce monkey --html monkey.html', 'With a chart')
      .example('$0 reproduce tbf --trace requests.txt.gz', 'Hit rates on a trace of yours too'),
  handler: async (flags) => {
    const paper = oneOf(NAMES)(flags.paper as string, 'The paper')
    const seed = count(flags.seed as Flag, '--seed', 0, 2 ** 32 - 1) ?? 1
    const quick = flags.quick === true
    const sources = [(flags.trace as Flag) ?? []].flat()
    if (sources.length > 0 && !PAPERS[paper].usesTraces) throw usageError(`--trace is for ${TRACED}, not ${paper}`)
    const traceOptions = readTraceOptions(flags)
    const html = single(flags.html as Flag)
    if (html !== undefined) checkReportPath(html)
    for (const source of sources) refuseReportOver('trace', source, html)

    const progress = new Progress()
    const run = async () => {
      const traces: Requests[] = []
      for (const source of sources) {
        const name = basename(sourceName(source))
        traces.push(await loadRequests(name, source, { ...traceOptions, ...traceListeners(name, progress) }))
      }
      return PAPERS[paper].reproduce({ seed, quick, traces, onProgress: progress.update.bind(progress) })
    }
    const result = await run().finally(() => progress.clear())
    if (quick) result.notes.push('This was a quick run, too small to quote.')
    const report = toReport(result)
    const output = flags.json ? `${safeJson({ paper, seed, quick, ...result })}\n` : reportText(report)
    await printWithReport(output, html, () => report)
  },
}

function reportText({ title, subtitle, blocks }: Report): string {
  return [`${title}\n${subtitle}\n`, ...blocks.flatMap(blockText)].join('\n')
}

function blockText(block: Block): string[] {
  if (block.type === 'text') return [`${safeText(block.text)}\n`]
  if (block.type !== 'table') return []
  const isText = (_: string, index: number) => block.rows.some((row) => !/^[-\d.,]+$/.test(String(row[index])))
  return [(block.title ? `${safeText(block.title)}\n\n` : '') + tableText(block, isText)]
}
