import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { afterAll, describe, expect, test } from 'vitest'
import { splitRows } from '../../../workloads/text/csv.js'
import { formatCsv, guardCell, unguardCell } from '../../../workloads/text/csv-cells.js'
import { readWholeText, splitLines } from '../../../workloads/text/lines.js'
import { readText } from '../../../workloads/text/text.js'

const folder = mkdtempSync(join(tmpdir(), 'frugal-text-'))
afterAll(() => rmSync(folder, { recursive: true }))

function save(content) {
  writeFileSync(join(folder, 'file'), content)
  return join(folder, 'file')
}

const TEXT = 'café “€”\nsecond\n'
const utf16 = (text) => Buffer.from(text, 'utf16le')
const CP1252 = Buffer.from('caf\xe9 \x93\x80\x94\nsecond\n', 'latin1')
/** The size of the pieces in which Node reads a file. */
const PIECE = 65_536

describe('text', () => {
  test.each([
    ['UTF-8', TEXT],
    ['a byte-order mark', `\ufeff${TEXT}`],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['CR', TEXT.replaceAll('\n', '\r')],
    ['UTF-16LE', utf16(`\ufeff${TEXT}`)],
    ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
    ['UTF-16LE with no mark', utf16(TEXT)],
    ['UTF-16BE with no mark', utf16(TEXT).swap16()],
    ['gzip of UTF-16', gzipSync(utf16(`\ufeff${TEXT}`))],
    ['two gzip files joined', Buffer.concat([gzipSync(TEXT.slice(0, 3)), gzipSync(TEXT.slice(3))])],
    ['a named code page', CP1252, 'CP1252'],
    ['a mark that contradicts --encoding', `\ufeff${TEXT}`, 'windows-1252'],
  ])('%s reads as the clean file', async (_, content, encoding) => {
    expect(await readWholeText(save(content), { encoding })).toBe(TEXT)
  })

  test('a code page of several bytes a letter', async () => {
    expect(await readWholeText(save(Buffer.of(0x93, 0xfa, 0x96, 0x7b)), { encoding: 'cp932' })).toBe('日本')
  })

  test.each([
    ['INPUT_BAD_ENCODING', /line 1: this is not valid UTF-8.*--encoding/, CP1252],
    ['INPUT_BAD_ENCODING', /line 2: this is not valid UTF-8/, Buffer.from('a\né').subarray(0, 3)],
    ['INPUT_NOT_TEXT', /line 1: a NUL byte/, Buffer.from('fffe000061000000', 'hex')],
    ['INPUT_NOT_TEXT', /spreadsheet/, 'PK\x03\x04'],
    ['INPUT_DAMAGED', /cut short/, gzipSync(TEXT).subarray(0, -3)],
    ['INPUT_DAMAGED', /is damaged/, gzipSync('abc').fill(0, 15, 19)],
  ])('%s: %s', async (code, message, content) => {
    await expect(readWholeText(save(content))).rejects.toMatchObject({ code, message: expect.stringMatching(message) })
  })

  test('a missing file, a folder, an unknown encoding and a file over the limit', async () => {
    await expect(readWholeText(join(folder, 'none'))).rejects.toMatchObject({ code: 'INPUT_NOT_FOUND' })
    await expect(readWholeText(folder)).rejects.toMatchObject({ code: 'INPUT_IS_FOLDER' })
    await expect(readWholeText(save(TEXT), { encoding: 'runes' })).rejects.toThrow('--encoding runes is not known')
    await expect(readWholeText(save(TEXT), { maxChars: 5 })).rejects.toMatchObject({ code: 'INPUT_TOO_LARGE' })
  })

  test.each(['\r\n', '😀\n', '\r'])('%j across two pieces, and a bad byte after it, keep their lines', async (seam) => {
    const first = 'x'.repeat(PIECE - 1) + seam
    const file = save(Buffer.concat([Buffer.from(`${first}\ufffd\n\n`), Buffer.of(0xe9, 10)]))
    const seen = []
    const reading = async () => {
      for await (const { firstLine, lines } of splitLines(file, readText(file)))
        seen.push(...lines.map((text, i) => [firstLine + i, text]))
    }
    await expect(reading).rejects.toThrow('line 4: this is not valid UTF-8')
    expect(seen).toEqual([
      [1, first.trimEnd()],
      [2, '\ufffd'],
      [3, ''],
    ])
  })
})

describe('CSV', () => {
  async function rowsOf(content, options, rows = []) {
    const file = save(content)
    for await (const batch of splitRows(file, readText(file, options), options)) {
      rows.push(...batch.map(({ line, cells }) => `${line}:${cells.join('|')}`))
    }
    return rows
  }

  test.each([
    ['a,b\n1,x;y\n', ['1:a|b', '2:1|x;y']],
    ['a;b\n1,5;2,5\n', ['1:a|b', '2:1,5|2,5']],
    ['a\tb\n\t5" disk\n', ['1:a|b', '2:|5" disk']],
    ['sep=|\r\na|b\r\n', ['2:a|b']],
    ['Report,\n,\na,b\n1,2\n,\n', ['3:a|b', '4:1|2']],
    ['Sales; "draft\n\n# Source: x, y\na,b\n1,2\n', ['4:a|b', '5:1|2']],
    ['a , " b "\r\n"1\r\n2",3\r4,5', ['1:a| b ', '2:1\r\n2|3', '4:4|5']],
    ['one\n\ntwo\nthree\n', ['1:one', '3:two', '4:three']],
    ['1,"a\nb",2\n3,c,4\n5,d,6\n', ['1:1|a\nb|2', '3:3|c|4', '4:5|d|6']],
    ['"A title\nof two lines"\na,b\n1,2\n', ['3:a|b', '4:1|2']],
    ['', []],
  ])('%j', async (content, rows) => {
    expect(await rowsOf(content)).toEqual(rows)
  })

  test('the caller can recognise the header, and hears of what is above it', async () => {
    const skipped = []
    const options = { isFirstRow: (cells) => cells.includes('id'), onSkipped: (...line) => skipped.push(line) }
    expect(await rowsOf('Exported,today\n\nid,n\n1,2\n', options)).toEqual(['3:id|n', '4:1|2'])
    expect(skipped).toEqual([[1, 'Exported,today']])
  })

  test.each([
    ['"x"y,2\n', 'line 20001: a quoted cell goes on'],
    ['caf\xe9,2\n', 'line 20001: this is not valid UTF-8'],
  ])('every row before %j is delivered', async (bad, message) => {
    const rows = []
    await expect(rowsOf(Buffer.from('key,1\n'.repeat(20_000) + bad, 'latin1'), {}, rows)).rejects.toThrow(message)
    expect(rows).toHaveLength(20_000)
  })

  test('formulas are written as text, and come back', () => {
    expect(formatCsv([['=A1', ' +1', "'@x", "it's", "'plain", -1]])).toBe("'=A1,' +1,''@x,it's,'plain,-1\n")
    for (const text of ['=A1', "'=A1", "''-", "'", '\t', '＝1', "'a"]) expect(unguardCell(guardCell(text))).toBe(text)
  })
})
