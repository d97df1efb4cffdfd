// What this process has cost, as the operating system sees it.
import { readFileSync } from 'node:fs'

function procField(file: string, name: string): number | undefined {
  if (process.platform !== 'linux') return undefined
  try {
    const match = new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/self/${file}`, 'latin1'))
    return match ? Number(match[1]) : undefined
  } catch {
    return undefined
  }
}

export function peakRssBytes(): number {
  // On Linux, maxRSS starts at the parent's size and not at zero.
  return (procField('status', 'VmHWM') ?? process.resourceUsage().maxRSS) * 1024
}

/** Bytes that all of the process's threads have passed to write calls. NaN except on Linux. */
export function writtenBytes(): number {
  return procField('io', 'wchar') ?? Number.NaN
}
