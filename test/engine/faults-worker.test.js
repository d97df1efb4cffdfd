import { randomBytes } from 'node:crypto'
import { readdirSync, renameSync } from 'node:fs'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { workerHost } from '../../dist/engine/compaction/worker-host.js'
import { receiveError, sendError } from '../../dist/engine/compaction/worker-protocol.js'
import { SyncFailure } from '../../dist/engine/errors.js'
import { openStore } from '../support/folders.js'

const OPTIONS = { memoryBudget: '2MiB', maxFileSize: 50_000 }
const tableNames = (db) => readdirSync(db.location).filter((name) => name.endsWith('.ftable'))

/** Calls `onJob` as each job goes to the worker. Returns how many jobs the worker finished, and how many it lost. */
function watchJobs(onJob) {
  const counts = { finished: 0, lost: 0 }
  const run = workerHost.run.bind(workerHost)
  const spy = vi.spyOn(workerHost, 'run').mockImplementation(async (job) => {
    const watched = { isOver: false }
    const running = run(job).finally(() => {
      watched.isOver = true
    })
    const [result] = await Promise.all([running, onJob(watched)])
    counts[result === undefined ? 'lost' : 'finished']++
    return result
  })
  onTestFinished(() => spy.mockRestore())
  return counts
}

/** Starts all its puts at once, so that most of them wait for flushes. */
async function overwrite(db, rounds) {
  const written = {}
  const puts = Array.from({ length: rounds * 1000 }, (_, index) => {
    const key = `key-${(index * 7919) % 1000}`
    written[key] = randomBytes(500).toString('hex')
    return db.put(key, written[key])
  })
  await Promise.all(puts)
  await db.settle()
  return written
}

test.each(['before it starts a job', 'while it writes tables'])(
  'when the worker dies %s, the work is redone and nothing is left over',
  async (when) => {
    const db = await openStore(OPTIONS)
    const counts = watchJobs(async (job) => {
      const newest = tableNames(db).sort().at(-1) ?? ''
      while (when.startsWith('while') && !job.isOver && !tableNames(db).some((name) => name > newest)) await nextTurn()
      if (!job.isOver) await workerHost.stop()
    })
    const written = await overwrite(db, 3)
    expect(counts.lost).toBeGreaterThan(0)
    expect(tableNames(db)).toHaveLength(db.stats().levels.reduce((sum, level) => sum + level.files, 0))
    await db.close()
    await db.open()
    expect(Object.fromEntries(await db.iterator().all())).toEqual(written)
  },
)

test('a new worker takes over from one that died', async () => {
  let jobs = 0
  const counts = watchJobs(() => (++jobs === 1 ? workerHost.stop() : undefined))
  await overwrite(await openStore(OPTIONS), 2)
  expect(counts.lost).toBe(1)
  expect(counts.finished).toBeGreaterThan(0)
})

test('close() during jobs in the worker leaves no descriptor', async () => {
  const descriptors = () => readdirSync('/dev/fd').length
  const db = await openStore(OPTIONS)
  await overwrite(db, 1)
  await db.close()
  const before = descriptors()
  await db.open()
  const written = await overwrite(db, 1)
  await db.batch(Object.entries(written).map(([key, value]) => ({ type: 'put', key, value })))
  const closed = new Promise((resolve) => watchJobs(() => resolve(db.close())))
  await Promise.all([db.compactRange('', 'z'), closed])
  expect(descriptors()).toBe(before)
  await db.open()
  expect(Object.fromEntries(await db.iterator().all())).toEqual(written)
})

test("an error in the worker reaches the caller with the system's error, and the work is done later", async () => {
  const db = await openStore(OPTIONS)
  const counts = watchJobs(() => {})
  await db.put('a', 'x'.repeat(300_000))
  renameSync(db.location, `${db.location}.away`)
  await expect(db.settle()).rejects.toMatchObject({
    code: 'LEVEL_IO_ERROR',
    cause: { code: 'ENOENT', errno: -2, syscall: 'open', path: expect.stringMatching(/\.ftable$/) },
  })
  renameSync(`${db.location}.away`, db.location)
  await db.settle()
  expect(counts).toEqual({ finished: 1, lost: 0 })
  expect(await db.get('a')).toHaveLength(300_000)
})

test('a failed sync is still one after its trip from the worker', () => {
  const failure = new SyncFailure('/db/000001.ftable', Object.assign(new Error('EIO: i/o error'), { code: 'EIO' }))
  const received = receiveError(structuredClone(sendError(failure)))
  expect(received).toBeInstanceOf(SyncFailure)
  expect(received).toMatchObject({ message: failure.message, cause: { code: 'EIO' } })
})
