import { expect, it } from 'vitest'
import {
  ClockPolicy,
  ExactBits,
  FilterPolicy,
  LruPolicy,
  RandomPolicy,
} from '../../../bench/reproduce/cache-policies.js'
import { drawRequests } from '../../../bench/reproduce/requests.js'
import { scaleModels } from '../../../bench/reproduce/scale-model.js'
import { Dam, Mhf } from '../../../bench/reproduce/temperature-baselines.js'
import { compareWithDam, Errors } from '../../../bench/reproduce/temperature-errors.js'
import { Tbf } from '../../../filters/index.js'
import { Latest, ScrambledZipfian, Sequential } from '../../../workloads/distributions.js'
import { Random } from '../../../workloads/random.js'

/** Plays one letter a request, and returns them with the hits in capitals. */
function play(policy, letters) {
  return [...letters]
    .map((letter) => (policy.request(letter.charCodeAt(0) - 97) ? letter.toUpperCase() : letter))
    .join('')
}

it('LRU evicts the entry that was used longest ago', () => {
  expect(play(new LruPolicy(3), 'abcbadcab')).toBe('abcBAdcAb')
})

it('CLOCK spares a marked entry once', () => {
  expect(play(new ClockPolicy(3, 8), 'abcadefa')).toBe('abcAdefa')
  expect(play(new ClockPolicy(3, 8), 'abcadea')).toBe('abcAdeA')
})

it("TBF's hand walks in key order, not in the order of insertion", () => {
  const policy = new FilterPolicy(3, [...'abcdefgh'], new Tbf({ objects: 100 }))
  expect(play(policy, 'dbaacdab')).toBe('dbaAcDAb')
  expect(policy.keysWalked).toBe(3)
})

it('exact bits spare a marked key once', () => {
  expect(play(new FilterPolicy(2, [...'abcd'], new ExactBits()), 'abacada')).toBe('abAcAdA')
  expect(play(new FilterPolicy(2, [...'abcd'], new ExactBits()), 'adacba')).toBe('adAcba')
})

it.each(['Zipfian', 'latest'])('a scale model of %s has the hit rate of the full size', (name) => {
  const hitRate = (distribution, objects) => {
    const policy = new LruPolicy(objects / 10)
    const hits = Array.from({ length: 300_000 }, () => policy.request(distribution.next())).slice(100_000)
    return hits.filter(Boolean).length / hits.length
  }
  const plain = (objects) =>
    name === 'latest' ? new Latest(new Random(2), () => objects) : new ScrambledZipfian(new Random(2), objects)
  const fullSize = hitRate(plain(200_000), 200_000)
  expect(Math.abs(hitRate(scaleModels(5000, 200_000, 1)[name], 5000) - fullSize)).toBeLessThan(0.01)
  expect(hitRate(plain(5000), 5000)).toBeLessThan(fullSize - 0.05)
})

it('RANDOM hits uniform requests as often as its share of the objects', () => {
  const [policy, random] = [new RandomPolicy(25, 100, new Random(1)), new Random(2)]
  const hits = Array.from({ length: 50_000 }, () => policy.request(random.below(100))).filter(Boolean)
  expect(hits.length / 50_000).toBeCloseTo(0.25, 2)
})

it.each([new Dam(8), new Mhf(4096, 4, 8)])('baseline %# halves older windows', (thermometer) => {
  for (const key of 'aaaaaaab' + 'acccccca') thermometer.record(key)
  expect([...'abcd'].map((key) => thermometer.temperature(key))).toEqual([5, 0, 6, 0])
})

it('counts errors by tolerance, and among warm keys', () => {
  const errors = new Errors()
  for (const [temperature, exact] of ['00', '10', '33', '04']) errors.add(Number(temperature), Number(exact))
  expect([errors.rate(), errors.rate(1), errors.rate(4), errors.warmRate]).toEqual([0.5, 0.25, 0, 0.5])
})

it('Algorithm 3 with the keys corrects cold keys, and no warm one', () => {
  const keys = Array.from({ length: 16_000 }, (_, n) => `key${n}`)
  const errors = compareWithDam(drawRequests('', keys, new Sequential(16_000), 16_000), 45_000, 4)
  expect(errors.givenKeys.rate()).toBeLessThan(0.7 * errors.bloomStream.rate())
  expect(errors.givenKeys.warmRate).toBe(errors.bloomStream.warmRate)
})

it('finds every method exact in ample memory, and wrong in too little', () => {
  const keys = Array.from({ length: 700 }, (_, n) => `key${n}`)
  const requests = drawRequests('', keys, new Sequential(700), 13_000)
  for (const errors of Object.values(compareWithDam(requests, 2 ** 20, 4))) expect(errors.rate()).toBe(0)
  for (const errors of Object.values(compareWithDam(requests, 256, 4))) expect(errors.rate()).toBeGreaterThan(0.9)
})
