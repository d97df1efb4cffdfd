import { CodedError } from '../../filters/errors.js'
import { type Property, property, readProperties } from './properties.js'
import { Settings } from './settings.js'

const MAX_THREADS = 1024
const MAX_COUNT = 1e9
const MAX_RECORD_BYTES = 16 * 2 ** 20
const MAX_SCAN_LENGTH = 1e6
const NAMES_IN_A_WARNING = 30

/** The checked settings of YCSB's CoreWorkload. Plain data, so it can be sent to a child or printed. */
export type Workload = ReturnType<typeof readSettings>

// The mixes of YCSB's files workloada to workloadf.
const CORE: Record<string, Record<string, number | string>> = {
  a: { readproportion: 0.5, updateproportion: 0.5 },
  b: { readproportion: 0.95, updateproportion: 0.05 },
  c: { readproportion: 1 },
  d: { readproportion: 0.95, insertproportion: 0.05, requestdistribution: 'latest' },
  e: { scanproportion: 0.95, insertproportion: 0.05, maxscanlength: 100 },
  f: { readproportion: 0.5, readmodifywriteproportion: 0.5 },
}

const CORE_BASE = {
  recordcount: 100_000,
  operationcount: 100_000,
  readproportion: 0,
  updateproportion: 0,
  requestdistribution: 'zipfian',
}

// Properties that are not settings here, with the values that describe what happens anyway.
const ALWAYS: Record<string, RegExp> = {
  workload: /(^|\.)CoreWorkload$/i,
  readallfields: /^true$/i,
  dataintegrity: /^true$/i,
  insertstart: /^0$/,
}

export function isCoreLetter(source: string): boolean {
  return Object.hasOwn(CORE, source.toLowerCase())
}

/** `source` is a letter from a to f, or the path of a property file. Later `overrides` win. */
export async function loadWorkload(
  source: string,
  overrides: readonly Property[] = [],
): Promise<{ workload: Workload; warnings: string[] }> {
  const isCore = isCoreLetter(source)
  const name = isCore ? source.toUpperCase() : source
  const own = isCore ? coreProperties(name) : await fileProperties(source)
  const settings = new Settings([...own, ...overrides])
  const workload = readSettings(name, settings)
  const ignored = settings
    .unread()
    .filter(({ name, value }) => !(Object.hasOwn(ALWAYS, name) && ALWAYS[name].test(value)))

  const invalid = (problem: string) => new CodedError('WORKLOAD_INVALID', `${name}: ${problem}`)
  if (own.every((each) => ignored.some((other) => other.name === each.name))) {
    throw invalid('no YCSB property is set here; a workload file has lines such as recordcount=1000')
  }
  for (const count of ['recordcount', 'operationcount']) {
    if (!settings.has(count)) throw invalid(`${count} is not set; add it to the file, or pass -p ${count}=100000`)
  }
  const problem = conflict(workload)
  if (problem) throw invalid(problem)
  return { workload, warnings: ignored.length > 0 ? [`${name}: not supported, so ignored: ${list(ignored)}`] : [] }
}

function coreProperties(letter: string): Property[] {
  const values = { ...CORE_BASE, ...CORE[letter.toLowerCase()] }
  return Object.entries(values).map(([name, value]) => property(name, String(value), letter))
}

async function fileProperties(path: string): Promise<Property[]> {
  try {
    return await readProperties(path)
  } catch (error) {
    const { code, message } = error as CodedError
    if (code !== 'INPUT_NOT_FOUND') throw error
    throw new CodedError(code, `${message}. A workload is a letter from a to f, or a YCSB property file`)
  }
}

/** The defaults are YCSB's. */
function readSettings(name: string, settings: Settings) {
  const weight = (key: string, fallback: number) => settings.decimal(key, fallback, 'of 0 or more', (n) => n >= 0)
  return {
    name,
    recordCount: settings.integer('recordcount', 0, 1, MAX_COUNT),
    operationCount: settings.integer('operationcount', 0, 1, MAX_COUNT),
    threads: settings.integer('threadcount', 1, 1, MAX_THREADS),
    seed: settings.integer('seed', 1, 0, Number.MAX_SAFE_INTEGER),
    /** Weights: they need not add up to 1. */
    mix: {
      read: weight('readproportion', 0.95),
      update: weight('updateproportion', 0.05),
      insert: weight('insertproportion', 0),
      scan: weight('scanproportion', 0),
      readModifyWrite: weight('readmodifywriteproportion', 0),
    },
    /** An update of one field must first read the others, since a record is one value. */
    updatesRead: settings.choice('writeallfields', ['false', 'true']) === 'false',
    absentShare: settings.share('absentproportion', 0),
    requestDistribution: settings.choice('requestdistribution', [
      'uniform',
      'zipfian',
      'latest',
      'hotspot',
      'sequential',
      'exponential',
    ]),
    hotItemShare: settings.share('hotspotdatafraction', 0.2),
    hotRequestShare: settings.share('hotspotopnfraction', 0.8),
    exponentialPercentile: settings.decimal('exponential.percentile', 95, 'between 0 and 100', (n) => n > 0 && n < 100),
    exponentialFraction: settings.decimal(
      'exponential.frac',
      0.8571428571,
      'from 0.000000001 to 1000',
      (n) => n >= 1e-9 && n <= 1000,
    ),
    minScanLength: settings.integer('minscanlength', 1, 1, MAX_SCAN_LENGTH),
    maxScanLength: settings.integer('maxscanlength', 1000, 1, MAX_SCAN_LENGTH),
    scanLengthDistribution: settings.choice('scanlengthdistribution', ['uniform', 'zipfian']),
    fieldCount: settings.integer('fieldcount', 10, 1, 10_000),
    minFieldLength: settings.integer('minfieldlength', 1, 1, MAX_RECORD_BYTES),
    fieldLength: settings.integer('fieldlength', 100, 1, MAX_RECORD_BYTES),
    fieldLengthDistribution: settings.choice('fieldlengthdistribution', ['constant', 'uniform', 'zipfian']),
    insertOrder: settings.choice('insertorder', ['hashed', 'ordered']),
    zeroPadding: settings.integer('zeropadding', 1, 0, 250),
  }
}

function conflict(workload: Workload): string | undefined {
  const { mix, minScanLength, maxScanLength, fieldCount, minFieldLength, fieldLength } = workload
  const total = Object.values(mix).reduce((sum, weight) => sum + weight)
  if (total === 0 || total === Number.POSITIVE_INFINITY) return `the proportions of the operations add up to ${total}`
  if (minScanLength > maxScanLength) return `minscanlength (${minScanLength}) is above maxscanlength (${maxScanLength})`
  if (workload.fieldLengthDistribution !== 'constant' && minFieldLength > fieldLength) {
    return `minfieldlength (${minFieldLength}) is above fieldlength (${fieldLength})`
  }
  if (fieldCount * fieldLength > MAX_RECORD_BYTES) {
    return `fieldcount times fieldlength is ${fieldCount * fieldLength} bytes, and the limit is ${MAX_RECORD_BYTES}`
  }
  return undefined
}

function list(properties: Property[]): string {
  const names = properties
    .slice(0, NAMES_IN_A_WARNING)
    .map(({ name, value }) => (Object.hasOwn(ALWAYS, name) ? `${name}=${value}` : name).slice(0, 80))
  const more = properties.length - names.length
  return names.join(', ') + (more > 0 ? ` and ${more} more` : '')
}
