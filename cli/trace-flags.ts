// What the commands that read a trace share.
import { formatBytes } from '../bench/format.js'
import type { TraceOptions } from '../workloads/trace/reader.js'
import { usageError } from './failure.js'
import { type Flag, type Flags, oneOf, single, valueFlag } from './flag-values.js'
import { warn } from './output.js'
import type { Progress } from './terminal/progress.js'

export const traceFlags = {
  format: valueFlag('Trace', 'lines (each whole line is a key) or csv', 'found'),
  'key-column': valueFlag('Trace', 'A name from the header, or a number from 1', 'found'),
  'op-column': valueFlag('Trace', 'The same, or none to take every row as a read', 'found'),
  encoding: valueFlag('Trace', 'A code page, such as windows-1252', 'UTF-8 or UTF-16'),
}

export function readTraceOptions(flags: Flags): TraceOptions {
  const format = single(flags.format as Flag)
  const options: TraceOptions = {
    format: format === undefined ? undefined : oneOf(['lines', 'csv'])(format, '--format'),
    keyColumn: single(flags.keyColumn as Flag),
    operationColumn: single(flags.opColumn as Flag),
    encoding: single(flags.encoding as Flag),
  }
  if (options.format === 'lines' && (options.keyColumn ?? options.operationColumn) !== undefined) {
    throw usageError('--format lines has no columns to name')
  }
  return options
}

/** Shows how far the trace called `name` has been read, and says how it is understood. */
export function traceListeners(name: string, progress: Progress): TraceOptions {
  let bytes = 0
  const tell = (message: string): void => {
    progress.clear()
    warn(message)
  }
  return {
    onBytes: (count) => {
      bytes += count
      progress.update(`reading ${name}: ${formatBytes(bytes)}`)
    },
    onSkipped: (line, text) => tell(`${name}, line ${line}: passed over as a title: ${text.slice(0, 80)}`),
    onLayout: (layout) => tell(`${name}: ${layout}`),
  }
}
