// abstract-level copies each operation of a batch, for the sake of hooks, events and sublevels. Most batches use none
// of those, and go straight to the log's format here. The copies cost time, and live long enough to make V8 grow its
// young generation.

import { Batch, MAX_BATCH_BYTES } from '../engine/wal/batch.js'
import type { Writer } from '../engine/write/writer.js'
import type { Level } from './base.js'
import { encodedKey, encodedValue } from './encoded.js'

type AnyLevel = Pick<Level<unknown, unknown>, 'hooks' | 'listenerCount' | 'keyEncoding' | 'valueEncoding'>

interface PlainOperation {
  type: 'put' | 'del'
  key: unknown
  value?: unknown
}

interface PlainOptions {
  sync?: unknown
  keyEncoding?: 'buffer'
  valueEncoding?: 'buffer'
}

/** abstract-level copies any other option into each operation. */
const PLAIN_OPTIONS = ['sync', 'keyEncoding', 'valueEncoding']

const scratch = new Batch()
/** An encoding is the caller's code, and may write a batch of its own. */
let isEncoding = false

/** Writes a plain batch. Returns nothing for any other, also for a wrong one, so that abstract-level names the fault. */
export function writePlainBatch(
  db: AnyLevel,
  writer: Writer,
  operations: unknown,
  options: unknown = {},
): Promise<void> | undefined {
  const isWatched = (db.hooks.prewrite as { noop?: boolean }).noop !== true || db.listenerCount('write') > 0
  if (isWatched || isEncoding || !arePlainOptions(options) || !arePlainOperations(operations)) return undefined
  return write(db, writer, operations, options)
}

function arePlainOptions(options: unknown): options is PlainOptions {
  return (
    typeof options === 'object' &&
    options !== null &&
    Object.keys(options).every((name) => PLAIN_OPTIONS.includes(name))
  )
}

function arePlainOperations(operations: unknown): operations is PlainOperation[] {
  if (!Array.isArray(operations) || operations.length === 0) return false
  let leastBytes = 0
  for (const operation of operations) {
    if (typeof operation !== 'object' || operation === null || operation.key == null) return false
    if (operation.type === 'put' ? operation.value == null : operation.type !== 'del') return false
    if (operation.sublevel != null || 'keyEncoding' in operation || 'valueEncoding' in operation) return false
    leastBytes += lengthOf(operation.key) + lengthOf(operation.value)
  }
  return leastBytes <= MAX_BATCH_BYTES
}

function lengthOf(data: unknown): number {
  return typeof data === 'string' || data instanceof Uint8Array ? data.length : 0
}

async function write(db: AnyLevel, writer: Writer, operations: PlainOperation[], options: PlainOptions): Promise<void> {
  isEncoding = true
  try {
    const keys = db.keyEncoding(options.keyEncoding as 'buffer')
    let values: typeof keys | undefined
    for (const { type, key, value } of operations) {
      const encoded = encodedKey(keys.encode(key as never))
      if (type === 'del') scratch.delete(encoded)
      else {
        values ??= db.valueEncoding(options.valueEncoding as 'buffer')
        scratch.put(encoded, encodedValue(values.encode(value as never)))
      }
    }
    return writer.write(scratch, Boolean(options.sync))
  } finally {
    scratch.clear()
    isEncoding = false
  }
}
