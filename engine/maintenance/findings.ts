// What a repair has to tell. It is saved before the repair commits and removed afterwards, so that if a crash comes
// between the two, the next repair, which finds a sound store, can still tell it.
import { join } from 'node:path'
import type { KeyText } from '../bytes/key.js'
import { blame } from '../errors.js'
import { FINDINGS_NAME } from '../io/file-names.js'
import type { FileSystem } from '../io/file-system.js'
import { readWholeFile, writeWholeFile } from '../io/files.js'

/** Keys that may be missing, or hold an older value, or be back after a delete. A missing bound is open. */
export interface SuspectRange {
  gte?: Buffer
  lte?: Buffer
  reason: string
}

export interface RepairResult {
  /** The names under which damaged files now lie in the store's folder. */
  setAside: string[]
  suspectRanges: SuspectRange[]
}

export class Findings {
  readonly setAside: string[] = []
  /** Each as the JSON of its reason and bounds. */
  private readonly suspects = new Set<string>()

  suspect(reason: string, gte?: KeyText, lte?: KeyText): void {
    this.suspects.add(JSON.stringify({ reason, gte, lte }))
  }

  get result(): RepairResult {
    const suspectRanges = [...this.suspects].map((text) => {
      const { reason, gte, lte } = JSON.parse(text) as { reason: string; gte?: KeyText; lte?: KeyText }
      return {
        ...(gte !== undefined && { gte: Buffer.from(gte, 'latin1') }),
        ...(lte !== undefined && { lte: Buffer.from(lte, 'latin1') }),
        reason,
      }
    })
    return { setAside: this.setAside, suspectRanges }
  }

  save(fs: FileSystem, directory: string): Promise<void> {
    const text = `{"setAside":${JSON.stringify(this.setAside)},"suspects":[${[...this.suspects].join()}]}`
    return writeWholeFile(fs, join(directory, FINDINGS_NAME), Buffer.from(text), true)
  }

  load(fs: FileSystem, directory: string): void {
    const path = join(directory, FINDINGS_NAME)
    try {
      const { setAside, suspects } = JSON.parse(readWholeFile(fs, path).bytes.toString())
      for (const name of setAside) this.setAside.push(String(name))
      for (const { reason, gte, lte } of suspects) this.suspect(String(reason), gte?.toString(), lte?.toString())
    } catch (error) {
      // If it is torn, its repair never committed, and this one finds the same again.
      if (!(error instanceof SyntaxError || error instanceof TypeError)) throw blame(path, error)
    }
  }
}
