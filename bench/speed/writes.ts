import { folderBytes } from '../process/folder.js'
import { writtenBytes } from '../process/usage.js'
import { FIRST_VERSION, loadRecords, type Records } from '../stores/load.js'
import type { Store } from '../stores/store.js'
import { type Dataset, recordsOf, userBytes, wrongAnswer } from './dataset.js'
import { type Figures, IN_FLIGHT } from './rows.js'
import { openStore, type StoreName } from './stores.js'
import { inFlight, rateOf, repeatFor, type Step, warmUp } from './timing.js'

const MOST_PUTS = 100_000

/** Loads an empty store, and leaves it closed. */
export async function measureLoad(
  name: StoreName,
  location: string,
  dataset: Dataset,
  order: 'random' | 'ascending',
): Promise<Figures> {
  const records = recordsOf(dataset, order)
  const store = await openStore(name, location)
  const writtenBefore = writtenBytes()
  const rate = await settledRate(store, async () => {
    await loadRecords(store, records, 0, dataset.entries)
    return dataset.entries
  })
  const written = writtenBytes() - writtenBefore
  for (const record of [0, dataset.entries >>> 1, dataset.entries - 1]) await readBack(store, records, record)
  await store.close()
  return {
    [`load-${order}`]: rate,
    [`written-${order}`]: written / userBytes(dataset),
    [`disk-${order}`]: folderBytes(location),
  }
}

/** Operations a second of `work`, with the compaction that it causes. */
export function settledRate(store: Store, work: () => Promise<number>): Promise<number> {
  return rateOf(async () => {
    const operations = await work()
    await store.settle()
    return operations
  })
}

/** Puts new records, one at a time, from the number `next` on. */
export class Inserter {
  constructor(
    private readonly records: Records,
    private next: number,
  ) {}

  into(store: Store): Step {
    const { keys, values } = this.records
    return async (count) => {
      for (let i = 0; i < count; i++) {
        const record = this.next++
        await store.put(keys.of(record), values.of(record, FIRST_VERSION))
      }
      return count
    }
  }

  checkLast(store: Store): Promise<void> {
    return readBack(store, this.records, this.next - 1)
  }
}

export function putCount({ entries }: Dataset): number {
  return Math.min(Math.ceil(entries / 10), MOST_PUTS)
}

/** Every store does the same number of puts, so that each owes the same compaction. */
export async function measurePuts(store: Store, inserter: Inserter, dataset: Dataset): Promise<number> {
  const put = inserter.into(store)
  await put(Math.ceil(putCount(dataset) / 10))
  await store.settle()
  const rate = await settledRate(store, async () => put(putCount(dataset)))
  await inserter.checkLast(store)
  return rate
}

/** Timed for a fixed time, since a sync takes microseconds on one disk and milliseconds on another. */
export async function measureSyncedPuts(store: Store, inserter: Inserter, { boxMs }: Dataset): Promise<number> {
  const puts = inFlight(IN_FLIGHT, inserter.into(store))
  await warmUp(boxMs, puts)
  await store.settle()
  const rate = await settledRate(store, () => repeatFor(boxMs, puts))
  await inserter.checkLast(store)
  return rate
}

async function readBack(store: Store, { keys, values }: Records, record: number): Promise<void> {
  const key = keys.of(record)
  if ((await store.get(key)) !== values.of(record, FIRST_VERSION)) wrongAnswer(`the value of ${key}`)
}
