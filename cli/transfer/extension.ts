const FORMATS = { jsonl: 'jsonl', ndjson: 'jsonl', json: 'json', csv: 'csv', tsv: 'tsv' } as const

/** The format that a file's name announces, in any letter case and with or without `.gz`. */
export function formatByExtension(path: string): (typeof FORMATS)[keyof typeof FORMATS] | undefined {
  const name = path.toLowerCase().replace(/\.gz$/, '')
  return Object.entries(FORMATS).find(([extension]) => name.endsWith(`.${extension}`))?.[1]
}
