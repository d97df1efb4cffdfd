import { createRequire } from 'node:module'
import { join } from 'node:path'

/**
 * The entry file of classic-level, which is an optional peer. It is looked for beside this package, then in the current
 * project: under npx those are different places.
 */
export function findClassicLevel(): string | undefined {
  for (const from of [import.meta.url, join(process.cwd(), 'package.json')]) {
    try {
      return createRequire(from).resolve('classic-level')
    } catch {}
  }
  return undefined
}
