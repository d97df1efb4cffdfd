import { type ParsedTokenInfo, Tokenizer, TokenParser, TokenType } from '@streamparser/json'
import { MAX_VALUE_BYTES } from '../../engine/wal/batch.js'
import type { Field } from './records.js'

export interface FieldListener {
  /** An object or array starts at the depth that is being split. */
  open(isArray: boolean): void
  /** One of its members. In an array, the name is empty. */
  field(field: Field): void
  close(): void
}

class VerbatimTokenizer extends Tokenizer {
  constructor() {
    super()
    // The library's own decoder takes U+FEFF inside a string for a byte-order mark and drops it, with no option not to.
    const { bufferedString } = this as unknown as { bufferedString: { decoder: TextDecoder } }
    bufferedString.decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })
  }

  /** Hands on each number as it was typed: 1.10 and 9007199254740993 would not survive a double. */
  protected override parseNumber(typed: string): number {
    return typed as unknown as number
  }
}

const MAX_DEPTH = 1000

/**
 * Splits a stream of JSON values into the members of the objects and arrays at one depth: 0 for the values
 * themselves, 1 for the items of an array. Anything deeper stays JSON text. A fault is thrown as a `SyntaxError`.
 */
export class JsonFields {
  readonly #tokenizer = new VerbatimTokenizer()
  /** Checks the grammar. With no paths it keeps and emits nothing. */
  readonly #grammar = new TokenParser({ paths: [], keepStack: false, separator: '' })
  readonly #splitDepth: number
  readonly #listener: FieldListener
  #depth = 0
  #inArray = false
  #afterComma = false
  #name: string | undefined
  #nested = ''
  #parts: string[] = []

  constructor(splitDepth: number, listener: FieldListener) {
    this.#splitDepth = splitDepth
    this.#listener = listener
    this.#tokenizer.onToken = (token) => this.#take(token)
    this.#tokenizer.onError = (error) => {
      if (error.constructor.name !== 'TokenizerError') throw error
      throw new SyntaxError(describeCharacterFault(error.message))
    }
  }

  write(text: string): void {
    this.#tokenizer.write(text)
  }

  end(): void {
    if (this.#depth > 0) throw new SyntaxError('the text ends before the JSON does')
    this.#tokenizer.end()
  }

  #take(info: ParsedTokenInfo): void {
    const { token } = info
    const text = String(info.value)
    const opens = token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET
    const closes = token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET
    try {
      this.#grammar.write(info)
    } catch {
      if (closes && this.#afterComma) throw new SyntaxError(`JSON allows no comma before "${text}"`)
      throw new SyntaxError(`unexpected ${token === TokenType.STRING ? 'string' : `"${text}"`}`)
    }
    this.#afterComma = token === TokenType.COMMA
    if (closes) this.#depth--
    const level = this.#depth - this.#splitDepth
    if (opens && ++this.#depth > MAX_DEPTH) throw new SyntaxError(`nested deeper than the limit of ${MAX_DEPTH}`)

    if (level > 1 || (level === 1 && (opens || closes))) {
      this.#append(token === TokenType.STRING ? JSON.stringify(text) : text)
      if (level === 1 && closes) this.#emit('other', this.#takeNested())
    } else if (token === TokenType.COMMA || token === TokenType.COLON) return
    else if (level === 1) {
      if (!this.#inArray && this.#name === undefined) this.#name = text
      else this.#emit(token === TokenType.STRING ? 'string' : token === TokenType.NUMBER ? 'number' : 'other', text)
    } else if (level === 0 && opens) {
      this.#inArray = token === TokenType.LEFT_BRACKET
      this.#listener.open(this.#inArray)
    } else if (level === 0 && closes) this.#listener.close()
    else if (level === 0 || (token !== TokenType.LEFT_BRACKET && token !== TokenType.RIGHT_BRACKET)) {
      throw new SyntaxError(level === 0 ? 'expected an object or a [key, value] pair' : 'more text after the array')
    }
  }

  #emit(kind: Field['kind'], text: string): void {
    const name = this.#name ?? ''
    this.#name = undefined
    this.#listener.field({ name, kind, text })
  }

  /** Joins tokens in runs: a string grown token by token would keep a node for each. */
  #append(text: string): void {
    if (this.#parts.push(text) < 4096) return
    this.#nested = this.#takeNested()
    if (this.#nested.length > MAX_VALUE_BYTES) throw new SyntaxError('a value is over the limit of 256 MiB')
  }

  #takeNested(): string {
    const text = this.#nested + this.#parts.join('')
    this.#nested = ''
    this.#parts = []
    return text
  }
}

function describeCharacterFault(message: string): string {
  const [, character, state] = /^Unexpected "(.)".* in state (\w+)$/s.exec(message) ?? []
  if (character === undefined) return 'the text ends before the JSON does'
  if (state === 'STRING_DEFAULT') {
    return /[\r\n]/.test(character) ? 'a string is not closed' : 'a control character in a string must be escaped'
  }
  if (state.startsWith('STRING')) return 'a bad escape in a string; write a backslash as \\\\'
  if (character === '/' || character === '#') return 'JSON has no comments'
  if (character === 'N' || character === 'I') return `unexpected "${character}"; JSON has no NaN, Infinity or None`
  if (state === 'NUMBER_AFTER_INITIAL_MINUS') return 'a minus sign must be followed by digits'
  if (character === "'") return 'JSON strings take double quotes'
  return character > '~' ? 'unexpected character outside a string' : `unexpected ${JSON.stringify(character)}`
}
