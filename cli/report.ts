// How the commands that measure give their results.
import { statSync } from 'node:fs'
import { writeReport } from '../bench/report/file.js'
import type { Report, Table } from '../bench/report/report.js'
import { STDIN } from '../workloads/text/bytes.js'
import { usageError } from './failure.js'
import { print } from './output.js'
import { formatTable } from './terminal/table.js'

/** Prints `output`, and writes the report if `path` is given. Neither is lost if the other fails. */
export async function printWithReport(output: string, path: string | undefined, report: () => Report): Promise<void> {
  try {
    // First, because a reader that closes the pipe ends the process.
    if (path !== undefined) writeReport(path, report())
  } finally {
    await print(output)
  }
}

/** `kind` is what the message calls the input. */
export function refuseReportOver(kind: string, source: string, path: string | undefined): void {
  if (source !== STDIN && path && isSameFile(source, path)) throw usageError(`--html names the ${kind} itself`)
}

function isSameFile(one: string, other: string): boolean {
  try {
    const [a, b] = [statSync(one), statSync(other)]
    return a.dev === b.dev && a.ino === b.ino
  } catch {
    return false
  }
}

/** A report's table without its title. Columns of text go on the left, and the rest on the right. */
export function tableText({ columns, rows }: Table, isText: (title: string, index: number) => boolean): string {
  return formatTable(
    columns.map((title, index) => ({ title, align: isText(title, index) ? 'left' : 'right' })),
    rows.map((row) => row.map(String)),
  )
}
