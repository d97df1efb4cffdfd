// Writes tables large enough for the worker. The store falls back on its own thread in silence, so this listens in.
import { FrugalLevel } from 'frugal-level'

let workerDidJob = false
process.on('worker', (worker) => worker.on('message', (reply) => (workerDidJob ||= 'result' in reply)))

const db = new FrugalLevel('data', { writeBufferSize: 2 ** 20 })
const value = (key) => key.padEnd(1000, key)
for (let i = 0; i < 6000; i++) await db.put(`key${(i * 7919) % 6000}`, value(`key${(i * 7919) % 6000}`))
await db.settle()
const right = (await db.iterator().all()).filter((entry) => entry[1] === value(entry[0])).length
await db.close()
console.log(JSON.stringify({ workerDidJob, right }))
