import { closeSync, fsyncSync, openSync, renameSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { listFiles } from '../../bench/process/folder.js'
import { createScratch, type Scratch } from '../../bench/process/scratch.js'
import { CodedError } from '../../filters/errors.js'

/**
 * Has `write` make a file or folder beside `destination`, and gives it that name once it is whole and on the disk.
 * An export that fails or is interrupted thus leaves nothing that could pass for a complete one.
 */
export async function writeThenRename(destination: string, write: (path: string) => Promise<void>): Promise<void> {
  let scratch: Scratch
  try {
    scratch = createScratch(dirname(resolve(destination)))
  } catch (error) {
    const { code } = (error as Error).cause as NodeJS.ErrnoException
    const reason = code === 'ENOENT' ? 'its folder does not exist' : code
    throw new CodedError('CLI_CANNOT_WRITE', `Cannot write ${destination}: ${reason}`)
  }
  try {
    const path = join(scratch.path, 'unfinished')
    await write(path)
    const files = statSync(path).isFile() ? [path] : listFiles(path).map(({ name }) => join(path, name))
    for (const file of files) syncFile(file)
    renameSync(path, destination)
  } finally {
    scratch.remove()
  }
}

function syncFile(path: string): void {
  const descriptor = openSync(path, 'r+')
  try {
    fsyncSync(descriptor)
  } finally {
    closeSync(descriptor)
  }
}
