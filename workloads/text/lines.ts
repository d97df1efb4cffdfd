import { CodedError } from '../../filters/errors.js'
import { sourceName } from './bytes.js'
import { lineError, readText, type TextOptions } from './text.js'

export interface LineBatch {
  /** The number of `lines[0]`, counted from 1. */
  firstLine: number
  /** Without their line ends, and otherwise untouched: blank lines are there, and nothing is trimmed. */
  lines: string[]
}

/** Just under the longest string that V8 can make. */
export const MAX_LINE_CHARS = 500 * 1024 * 1024

export const LINE_END = /\r\n|\n|\r/

/** Streams the lines in the `text` of `readText(source)`. They come in batches, as a promise a line is slow. */
export async function* splitLines(source: string, text: AsyncIterable<string>): AsyncGenerator<LineBatch> {
  let firstLine = 1
  let unfinished = ''
  for await (const piece of text) {
    const lines = piece.split(LINE_END)
    if (unfinished.length + lines[0].length > MAX_LINE_CHARS) {
      throw lineError('INPUT_TOO_LARGE', source, firstLine, `longer than the limit of ${MAX_LINE_CHARS} characters`)
    }
    lines[0] = unfinished + lines[0]
    unfinished = lines.pop() as string
    const count = lines.length
    if (count > 0) yield { firstLine, lines }
    firstLine += count
  }
  if (unfinished) yield { firstLine, lines: [unfinished] }
}

/** Reads a small file whole, with every line end as LF. A file of more than `maxChars` (16 Mi) is refused. */
export async function readWholeText(
  source: string,
  options: TextOptions & { maxChars?: number } = {},
): Promise<string> {
  const { maxChars = 16 * 1024 * 1024 } = options
  let text = ''
  for await (const piece of readText(source, options)) {
    text += piece.replace(/\r\n?/g, '\n')
    if (text.length > maxChars) {
      throw new CodedError(
        'INPUT_TOO_LARGE',
        `${sourceName(source)} is longer than the limit of ${maxChars} characters`,
      )
    }
  }
  return text
}
