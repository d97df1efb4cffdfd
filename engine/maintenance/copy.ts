import { blame, systemCode } from '../errors.js'
import type { FileSystem } from '../io/file-system.js'
import { closeQuietly, readFullyAsync, syncFile, writeFully } from '../io/files.js'

const COPY_BYTES = 2 ** 18

/** Gives a file that never changes a second name, which is durable once its folder is synced. */
export async function linkOrCopy(fs: FileSystem, from: string, to: string): Promise<void> {
  try {
    await fs.link(from, to)
  } catch {
    // Another device, or a file system with no links. Any other cause will stop the copy too.
    // Over NFS a link that reports failure may have been made, and a copy onto it would empty the original.
    await fs.remove(to).catch((error) => {
      if (systemCode(error) !== 'ENOENT') throw blame(to, error)
    })
    await copyFile(fs, from, to)
  }
}

/** Copies a file and syncs the copy. */
export async function copyFile(fs: FileSystem, from: string, to: string): Promise<void> {
  const files: number[] = []
  let path = from
  try {
    files.push(fs.open(from, 'read'))
    const size = fs.size(files[0])
    const buffer = Buffer.allocUnsafeSlow(Math.min(size, COPY_BYTES))
    path = to
    files.push(fs.open(to, 'create'))
    for (let at = 0; at < size; at += COPY_BYTES) {
      const piece = buffer.subarray(0, size - at)
      path = from
      await readFullyAsync(fs, files[0], piece, at)
      path = to
      writeFully(fs, files[1], piece, 0, piece.length, at)
    }
    await syncFile(fs, files[1], to)
  } catch (error) {
    throw blame(path, error)
  } finally {
    for (const file of files) closeQuietly(fs, file)
  }
}
