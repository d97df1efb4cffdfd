import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

export interface ListedFile {
  name: string
  bytes: number
  modifiedMs: number
}

/** The regular files directly inside a folder. One that vanishes meanwhile is left out. */
export function listFiles(folder: string): ListedFile[] {
  return readdirSync(folder).flatMap((name) => {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false })
    return stats?.isFile() ? [{ name, bytes: stats.size, modifiedMs: stats.mtimeMs }] : []
  })
}

export function folderBytes(folder: string): number {
  return listFiles(folder).reduce((sum, file) => sum + file.bytes, 0)
}
