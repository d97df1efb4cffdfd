import { expect, test } from 'vitest'
import {
  Exponential,
  Hotspot,
  Latest,
  ScrambledZipfian,
  Sequential,
  Uniform,
  Zipfian,
  zeta,
} from '../../workloads/distributions.js'
import { Random } from '../../workloads/random.js'

const DRAWS = 100_000

function shares(distribution, count) {
  const seen = new Array(count).fill(0)
  for (let i = 0; i < DRAWS; i++) seen[distribution.next()] += 1 / DRAWS
  expect(Object.keys(seen)).toHaveLength(count)
  return seen
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0)

test("zeta agrees with the plain sum, and with YCSB's constant for ten billion items", () => {
  for (const count of [1, 2, 1000, 1001, 50_000]) {
    expect(zeta(count, 0.99)).toBeCloseTo(sum(Array.from({ length: count }, (_, i) => (i + 1) ** -0.99)), 10)
  }
  expect(zeta(1e10, 0.99)).toBeCloseTo(26.46902820178302, 8)
})

test('zipfian follows the power law', () => {
  const seen = shares(new Zipfian(new Random(1), 1000), 1000)
  expect(seen[0]).toBeCloseTo(1 / zeta(1000, 0.99), 2)
  expect(seen[1]).toBeCloseTo(2 ** -0.99 / zeta(1000, 0.99), 2)
  expect(Math.abs(sum(seen.slice(0, 100)) - zeta(100, 0.99) / zeta(1000, 0.99))).toBeLessThan(0.02)
})

test('scrambled zipfian puts its two hottest ranks where YCSB does', () => {
  const seen = shares(new ScrambledZipfian(new Random(1), 1000), 1000)
  const [first, second] = [...seen.keys()].sort((a, b) => seen[b] - seen[a])
  // The hashes of 0 and 1 are 6284781860667377211 and 8517097267634966620.
  expect([first, second]).toEqual([211, 620])
  expect(seen[first]).toBeCloseTo(1 / 26.469, 2)
})

test('latest follows the newest item as the count grows', () => {
  let count = 10
  const latest = new Latest(new Random(1), () => count)
  expect(shares(latest, 10)[9]).toBeCloseTo(1 / zeta(10, 0.99), 2)
  count = 500
  expect(shares(latest, 500)[499]).toBeCloseTo(1 / zeta(500, 0.99), 2)
})

test('latest skips none of the newest items after growing fiftyfold', () => {
  let count = 10
  const latest = new Latest(new Random(1), () => count)
  count = 500
  expect(Math.min(...shares(latest, 500).slice(400))).toBeGreaterThan(0)
})

test('hotspot gives its share to the hot items', () => {
  expect(sum(shares(new Hotspot(new Random(1), 1000, 0.1, 0.7), 1000).slice(0, 100))).toBeCloseTo(0.7, 2)
})

test('exponential favours the newest items, and draws again beyond the oldest', () => {
  expect(sum(shares(new Exponential(new Random(1), () => 1000, 90, 0.1), 1000).slice(900))).toBeCloseTo(0.9, 2)
  // Half of the draws fall in the newer half and a quarter in the older; the rest are made again.
  expect(sum(shares(new Exponential(new Random(1), () => 1000, 50, 0.5), 1000).slice(500))).toBeCloseTo(2 / 3, 2)
})

test('sequential wraps round', () => {
  const sequential = new Sequential(3)
  expect(Array.from({ length: 5 }, () => sequential.next())).toEqual([0, 1, 2, 0, 1])
})

test.each([1, 2, 3])('every distribution covers exactly %i items', (count) => {
  const random = new Random(1)
  for (const distribution of [
    new Uniform(random, count),
    new Zipfian(random, count),
    new ScrambledZipfian(random, count),
    new Latest(random, () => count),
    new Hotspot(random, count, 0),
    new Hotspot(random, count, 1),
    new Exponential(random, () => count),
  ]) {
    expect(Math.min(...shares(distribution, count))).toBeGreaterThan(0)
  }
})
