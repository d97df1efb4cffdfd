import { chmodSync, closeSync, fsyncSync, openSync, renameSync, statSync } from 'node:fs'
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
    keepPermissions(destination, path)
    renameSync(path, destination)
  } finally {
    scratch.remove()
  }
}

/** What replaces a private file or folder must be private too. */
function keepPermissions(replaced: string, path: string): void {
  const old = statSync(replaced, { throwIfNoEntry: false })
  if (!old) return
  // A folder cannot be moved unless its owner may write to it.
  const mode = (old.mode & 0o777) | (old.isDirectory() ? 0o700 : 0)
  // A file system without permissions gives every file the same ones, and may refuse the call.
  if (mode !== (statSync(path).mode & 0o777)) chmodSync(path, mode)
}

function syncFile(path: string): void {
  const descriptor = openSync(path, 'r+')
  try {
    fsyncSync(descriptor)
  } finally {
    closeSync(descriptor)
  }
}
