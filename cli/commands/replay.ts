import { basename } from 'node:path'
import type { CommandModule } from 'yargs'
import { TRACE_BUDGETS, TRACE_SETTING, TRACE_WARM_UP_SHARE } from '../../bench/pressure/setting.js'
import { sweepTrace } from '../../bench/pressure/sweep.js'
import { sourceName } from '../../workloads/text/bytes.js'
import { readTrace } from '../../workloads/trace/reader.js'
import { usageError } from '../failure.js'
import { count, type Flag, type Flags, share, single, valueFlag } from '../flag-values.js'
import { refuseReportOver } from '../report.js'
import { readBudgets, readContenders, readStoreSetting, sweepFlags } from '../sweep/flags.js'
import { runSweep } from '../sweep/run.js'
import { readTraceOptions, traceFlags, traceListeners } from '../trace-flags.js'

export const command: CommandModule<object, Flags> = {
  command: 'replay <trace>',
  describe: 'Compare reads per lookup across memory budgets and policies, on a trace of yours',
  builder: (yargs) =>
    yargs
      .positional('trace', { type: 'string', describe: 'One key a line, or CSV; plain or gzip; - for standard input' })
      .options({
        ...traceFlags,
        limit: valueFlag('Trace', 'Replay only this many requests, such as 500k'),
        'warm-up': valueFlag('Running', 'The share of the trace that is not measured', `${TRACE_WARM_UP_SHARE * 100}%`),
        ...sweepFlags(TRACE_BUDGETS, TRACE_SETTING),
      })
      .example('$0 replay requests.txt.gz --html report.html', 'Every policy, with charts')
      .example('$0 replay log.csv --key-column user --policies frugal', 'Choose a budget for your own keys'),
  handler: async (flags) => {
    const source = flags.trace as string
    const options = readTraceOptions(flags)
    const warmUp = single(flags.warmUp as Flag)
    const plan = {
      name: basename(sourceName(source)),
      setting: readStoreSetting(flags, TRACE_SETTING),
      contenders: readContenders(flags),
      budgets: readBudgets(flags, TRACE_BUDGETS),
      limit: count(flags.limit as Flag, '--limit', 1, Number.MAX_SAFE_INTEGER),
      warmUpShare: warmUp === undefined ? TRACE_WARM_UP_SHARE : share(warmUp, '--warm-up'),
    }
    if (plan.warmUpShare === 1) throw usageError('--warm-up must be under 100%, or nothing is measured')
    refuseReportOver('trace', source, single(flags.html as Flag))
    await runSweep(flags, `Replay of ${plan.name}`, plan.contenders, (lab, progress) =>
      sweepTrace(lab, { ...plan, requests: readTrace(source, { ...options, ...traceListeners(plan.name, progress) }) }),
    )
  },
}
