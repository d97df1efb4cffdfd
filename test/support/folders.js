import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { FrugalLevel } from '../../dist/src/index.js'

export { folderBytes } from '../../bench/process/folder.js'

/** The built store before bundling, for a child process to import. */
export const PACKAGE_URL = new URL('../../dist/src/index.js', import.meta.url).href

/** An empty folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'frugal-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** An open store in a new folder, closed when the test ends. */
export async function openStore(options = {}, location = join(scratchFolder(), 'db')) {
  const db = new FrugalLevel(location, options)
  onTestFinished(() => db.close())
  await db.open()
  return db
}
