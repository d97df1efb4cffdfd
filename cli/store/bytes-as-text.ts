// Keys and values are bytes. These are their spellings on a command line, on a screen and in a file.
import { isUtf8 } from 'node:buffer'
import { CodedError } from '../../filters/errors.js'
import { safeText } from '../terminal/safe-text.js'

export const ENCODINGS = ['utf8', 'hex', 'base64'] as const
export type Encoding = (typeof ENCODINGS)[number]

export interface Encodings {
  keyEncoding?: Encoding
  valueEncoding?: Encoding
}

/** An entry in a file or under `--json`. An encoding is named only where it is not UTF-8. */
export interface SpelledEntry extends Encodings {
  key: string
  value: string
}

export type Entry = [key: Buffer, value: Buffer]

/** Escaping can make text six times as long, and the result must still fit in a string. */
const MAX_TEXT_BYTES = 64 * 1024 * 1024
const CONTROL = /[^\P{Cc}\t\n\r]/u

/** Unlike `Buffer.from`, refuses what it cannot read exactly. `name` is what the error calls the text. */
export function toBytes(text: string, encoding: Encoding = 'utf8', name = 'the key'): Buffer {
  const bytes = Buffer.from(text, encoding)
  if (isExact(text, encoding, bytes)) return bytes
  const problem =
    encoding === 'utf8' ? 'holds half of a surrogate pair, which UTF-8 cannot store' : `is not ${encoding}`
  throw new CodedError('INPUT_BAD_ENTRY', `${name} ${problem}: ${excerpt(text)}`)
}

function isExact(text: string, encoding: Encoding, bytes: Buffer): boolean {
  if (encoding === 'utf8') return text.isWellFormed()
  if (encoding === 'hex') return bytes.length * 2 === text.length && !/[^\da-f]/i.test(text)
  const digits = text.replace(/={1,2}$/, '')
  return !/[^\w+/-]/.test(digits) && digits.length % 4 !== 1
}

/** The start of `text` in quotes, for a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text)
}

/** For people, on one line: text as it is, and control characters and bytes that are not UTF-8 as escapes. */
export function showBytes(bytes: Buffer, encoding: Encoding = 'utf8'): string {
  if (encoding !== 'utf8') return bytes.toString(encoding)
  if (isUtf8(bytes)) return safeText(bytes.toString())
  return safeText(bytes.toString('latin1')).replace(/[\xa0-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`)
}

/** For programs, exactly: in the encoding asked for, else as text where the bytes are text, else as base64. */
export function spellEntry([key, value]: Entry, wanted: Encodings = {}, notText = CONTROL): SpelledEntry {
  const [keyText, keyEncoding] = spell(key, wanted.keyEncoding, notText)
  const [valueText, valueEncoding] = spell(value, wanted.valueEncoding, notText)
  return { key: keyText, value: valueText, keyEncoding, valueEncoding }
}

function spell(bytes: Buffer, wanted: Encoding = 'utf8', notText: RegExp): [string, Encoding | undefined] {
  if (wanted !== 'utf8') return [bytes.toString(wanted), wanted]
  const text = bytes.length <= MAX_TEXT_BYTES && isUtf8(bytes) ? bytes.toString() : undefined
  return text === undefined || notText.test(text) ? [bytes.toString('base64'), 'base64'] : [text, undefined]
}
