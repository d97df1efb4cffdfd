// Declares and reads flags that take a value. Values arrive as typed, so that an error can quote them.
import type { Options } from 'yargs'
import { parseSize } from '../engine/memory/size.js'
import { usageError } from './failure.js'

/** A flag that was given twice arrives as an array. */
export type Flag = string | string[] | undefined

export type Flags = Record<string, unknown>

export function valueFlag(group: string, describe: string, defaultDescription?: string): Options {
  return { type: 'string', requiresArg: true, group: `${group}:`, describe, defaultDescription }
}

/** The last value, if the flag was given. */
export function single(flag: Flag): string | undefined {
  return Array.isArray(flag) ? flag.at(-1) : flag
}

/** The distinct items of a list with commas, if the flag was given. */
export function list<Item>(flag: Flag, name: string, parse: (text: string, name: string) => Item): Item[] | undefined {
  if (flag === undefined) return undefined
  const texts = [flag].flat().flatMap((text) => text.split(','))
  return [...new Set(texts.map((text) => parse(text.trim(), name)))]
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): (text: string, name: string) => Choice {
  return (text, name) => {
    const choice = choices.find((known) => known === text.toLowerCase())
    if (choice === undefined) throw usageError(`${name} must be one of ${choices.join(', ')}, not "${text}"`)
    return choice
  }
}

/** `0.5` or `50%`. */
export function share(text: string, name: string): number {
  const match = /^(\d+\.?\d*|\.\d+)\s*(%?)$/.exec(text)
  const value = match ? Number(match[1]) / (match[2] ? 100 : 1) : Number.NaN
  if (value <= 1) return value
  throw usageError(`${name} must be a share from 0 to 1, such as 0.5 or 50%, not "${text}"`)
}

/** A whole number, which may be written `250k`, `4M` or `4e6`. */
export function count(flag: Flag, name: string, min: number, max: number): number | undefined {
  const text = single(flag)
  if (text === undefined) return undefined
  const match = /^(\d+\.?\d*)(e\d+|k|m)?$/.exec(text.trim().toLowerCase())
  const value = match ? Number(match[1] + (match[2] ?? '').replace('k', 'e3').replace('m', 'e6')) : Number.NaN
  if (Number.isInteger(value) && value >= min && value <= max) return value
  throw usageError(`${name} must be a whole number from ${min} to ${max}, not "${text}"`)
}

export function size(flag: Flag, name: string, min: number, max: number): number | undefined {
  const text = single(flag)
  if (text === undefined) return undefined
  const bytes = parseSize(text, name)
  if (bytes >= min && bytes <= max) return bytes
  throw usageError(`${name} must be from ${min} to ${max} bytes, not "${text}"`)
}
