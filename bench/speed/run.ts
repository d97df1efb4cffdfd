import { join } from 'node:path'
import { runChild } from '../process/child.js'
import { withScratch } from '../process/scratch.js'
import type { SpeedJob, Task } from './child.js'
import { type Dataset, scaledEntries } from './dataset.js'
import type { Figures, Row } from './rows.js'
import { OURS, type StoreName } from './stores.js'
import { planYcsb, type YcsbSeries } from './ycsb.js'

const CHILD = new URL('./child.js', import.meta.url)
const GROWTH = 10

export const SECTIONS = ['table', 'floors', 'delay', 'slow-disk', 'growth'] as const

export interface Settings {
  sections: (typeof SECTIONS)[number][]
  rows: Row[]
  stores: StoreName[]
  rounds: number
  growthRounds: number
  /** With values of 100 B. */
  entries: number
  valueSizes: number[]
  boxMs: number
  folder?: string
  /** Where CPU profiles go, if they are wanted. */
  profiles?: string
}

/** One set of figures for each store that took its turn. */
export type Round = Partial<Record<StoreName, Figures>>

export interface Measured {
  dataset: Dataset
  rounds: Round[]
  /** Why lmdb has no figures, if it failed. */
  lmdbFailure?: string
}

export interface Results {
  tables: Measured[]
  floors?: Figures
  delay?: Measured
  slowDisk?: Measured
  /** The first table again, with ten times the entries. */
  growth?: Measured
}

export class Benchmark {
  readonly results: Results = { tables: [] }

  constructor(
    private readonly settings: Settings,
    private readonly onTurn: (description: string) => void,
  ) {}

  /** Fills in `results`, which keep the finished sections if a later one fails. */
  async run(): Promise<void> {
    const { sections, stores, rounds, growthRounds, entries, valueSizes, boxMs } = this.settings
    const datasets = valueSizes.map((valueBytes) => ({
      entries: scaledEntries(entries, valueBytes),
      valueBytes,
      boxMs,
    }))
    const [first] = datasets
    const { results } = this

    // Growth is a comparison with the first table, so it needs that one.
    const tabled = sections.includes('table') ? datasets : sections.includes('growth') ? [first] : []
    for (const dataset of tabled) results.tables.push(await this.#table(dataset, stores, rounds))
    if (sections.includes('floors')) results.floors = (await this.#once('floors', first, [OURS])).rounds[0][OURS]
    if (sections.includes('delay')) results.delay = await this.#once('delay', first, stores)
    if (sections.includes('slow-disk')) results.slowDisk = await this.#once('slow-disk', first, [OURS])
    if (sections.includes('growth')) {
      const levelStores = stores.filter((store) => store !== 'lmdb')
      results.growth = await this.#table({ ...first, entries: first.entries * GROWTH }, levelStores, growthRounds)
    }
  }

  async #table(dataset: Dataset, stores: StoreName[], roundCount: number): Promise<Measured> {
    const ycsb = await planYcsb(dataset, this.settings.rows)
    const rounds: Round[] = []
    let lmdbFailure: string | undefined
    for (let index = 0; index < roundCount; index++) {
      const round: Round = {}
      for (let turn = 0; turn < stores.length; turn++) {
        // Who goes first changes, as one store's writeback may slow the next.
        const store = stores[(index + turn) % stores.length]
        this.onTurn(
          `${dataset.entries} entries of ${dataset.valueBytes} B, round ${index + 1} of ${roundCount}: ${store}`,
        )
        if (store === 'lmdb' && lmdbFailure !== undefined) continue
        try {
          round[store] = await this.#turn(store, dataset, ycsb)
        } catch (error) {
          // lmdb can abort on large values. No target depends on it, so the table goes on without it.
          if (store !== 'lmdb') throw error
          lmdbFailure = (error as Error).message.split('\n')[0]
          for (const earlier of rounds) delete earlier.lmdb
        }
      }
      rounds.push(round)
    }
    return { dataset, rounds, lmdbFailure }
  }

  async #turn(store: StoreName, dataset: Dataset, ycsb: YcsbSeries | undefined): Promise<Figures> {
    const { rows } = this.settings
    const tasks: Task[][] = []
    if (rows.some((row) => row !== 'load-ascending')) {
      tasks.push([
        { task: 'load', order: 'random' },
        { task: 'rows', rows, ycsb },
      ])
    }
    if (rows.includes('load-ascending')) tasks.push([{ task: 'load', order: 'ascending' }])
    const figures: Figures = {}
    for (const sharingAStore of tasks) Object.assign(figures, await this.#inOneFolder(store, dataset, sharingAStore))
    return figures
  }

  async #once(task: 'floors' | 'delay' | 'slow-disk', dataset: Dataset, stores: StoreName[]): Promise<Measured> {
    const round: Round = {}
    for (const store of stores) {
      this.onTurn(task === 'floors' ? task : `${task}: ${store}`)
      round[store] = await this.#inOneFolder(store, dataset, [{ task }])
    }
    return { dataset, rounds: [round] }
  }

  #inOneFolder(store: StoreName, dataset: Dataset, tasks: Task[]): Promise<Figures> {
    return withScratch(async (location) => {
      const figures: Figures = {}
      for (const task of tasks) {
        const job: SpeedJob = { ...task, store, location, dataset }
        Object.assign(figures, await runChild<Figures>(CHILD, job, { execArgv: this.#profileFlags(job) }))
      }
      return figures
    }, this.settings.folder)
  }

  #profileFlags(job: SpeedJob): string[] {
    if (this.settings.profiles === undefined) return []
    const name = `${job.store}-${job.dataset.valueBytes}B-${job.task === 'load' ? `load-${job.order}` : job.task}`
    return ['--cpu-prof', `--cpu-prof-dir=${join(this.settings.profiles, name)}`]
  }
}
