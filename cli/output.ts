import { once } from 'node:events'
import { formatCount } from '../bench/format.js'
import { safeJson, safeText } from './terminal/safe-text.js'

/** Writes to standard output, and waits while its reader is behind. */
export async function print(output: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(output)) await once(process.stdout, 'drain')
}

export function printJson(data: unknown): Promise<void> {
  return print(`${safeJson(data)}\n`)
}

/** Prints a command's result: `data` under `--json`, else one line of `text`. */
export function printResult(json: boolean | undefined, data: object, text: string): Promise<void> {
  return json ? printJson(data) : print(`${safeText(text)}\n`)
}

/** One line on standard error. */
export function warn(message: string): void {
  process.stderr.write(`frugal-level: ${safeText(message)}\n`)
}

/** `1 entry`, `1,200 entries`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`
}
