import { expect, test } from 'vitest'
import { countInserts, Operations, valuesOf } from '../../../workloads/ycsb/operations.js'
import { parseOverride } from '../../../workloads/ycsb/properties.js'
import { loadWorkload } from '../../../workloads/ycsb/workload.js'

async function workloadOf(letter, ...overrides) {
  const all = ['recordcount=100', 'operationcount=20000', ...overrides]
  return (await loadWorkload(letter, all.map(parseOverride))).workload
}

function listOf(workload) {
  const operations = new Operations(workload)
  return Array.from({ length: workload.operationCount }, () => {
    const kind = operations.next()
    return { kind, record: operations.record, scanLength: operations.scanLength }
  })
}

test('the seed fixes the operations, and the number in flight does not matter', async () => {
  const list = listOf(await workloadOf('e'))
  expect(listOf(await workloadOf('e', 'threadcount=32'))).toEqual(list)
  expect(listOf(await workloadOf('e', 'seed=2'))).not.toEqual(list)
})

test('proportions are weights, and absent keys take their share of the reads', async () => {
  const list = listOf(await workloadOf('a', 'readproportion=8', 'updateproportion=2', 'absentproportion=0.25'))
  for (const [kind, share] of Object.entries({ read: 0.6, absentRead: 0.2, update: 0.2 })) {
    expect(Math.abs(list.filter((each) => each.kind === kind).length / list.length - share)).toBeLessThan(0.01)
  }
})

test.each(['uniform', 'zipfian', 'latest', 'hotspot', 'sequential', 'exponential'])(
  '%s requests name only records that exist, and inserts are counted ahead',
  async (name) => {
    const workload = await workloadOf('d', `requestdistribution=${name}`)
    let count = 100
    const list = listOf(workload)
    expect(list.filter(({ kind, record }) => (kind === 'insert' ? record !== count++ : record >= count))).toEqual([])
    expect(countInserts(workload)).toBe(count - 100)
    const readsNewRecords = list.some(({ kind, record }) => kind === 'read' && record >= 100)
    expect(readsNewRecords).toBe(['zipfian', 'latest', 'exponential'].includes(name))
  },
)

test.each([
  ['c', 10_001n],
  ['e', 12_001n],
])("%s's hottest record is YCSB's: the hash of rank 0 modulo %s", async (letter, range) => {
  const counts = new Array(Number(range)).fill(0)
  for (const { record } of listOf(await workloadOf(letter, 'recordcount=10000'))) counts[record]++
  expect(counts.indexOf(Math.max(...counts))).toBe(Number(6284781860667377211n % range))
})

test("E's scans take every length from 1 to 100", async () => {
  const scans = listOf(await workloadOf('e')).filter(({ kind }) => kind === 'scan')
  const lengths = [...new Set(scans.map(({ scanLength }) => scanLength))].sort((a, b) => a - b)
  expect(lengths).toEqual(Array.from({ length: 100 }, (_, i) => i + 1))
})

test('a record is as long as its fields', async () => {
  const lengthsOf = (values) => new Set(Array.from({ length: 2000 }, (_, record) => values.of(record, 1).length))
  expect(lengthsOf(valuesOf(await workloadOf('a')))).toEqual(new Set([1000]))
  const varied = ['fieldcount=2', 'minfieldlength=3', 'fieldlength=5', 'fieldlengthdistribution=uniform']
  expect(lengthsOf(valuesOf(await workloadOf('a', ...varied)))).toEqual(new Set([6, 7, 8, 9, 10]))
})
