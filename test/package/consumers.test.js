import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { emptyFolder, INSTALLED_IN, node, ROOT, userProject } from './project.js'

const WORKED = { status: 0, stdout: '{"compacted":true,"right":20000,"one":"value of key7"}\n', stderr: '' }
const PACKAGE = INSTALLED_IN ? join(INSTALLED_IN, 'node_modules', 'frugal-level') : ROOT

function projectWithApps() {
  const folder = userProject()
  cpSync(new URL('apps', import.meta.url), folder, { recursive: true })
  return folder
}

test.each([
  ['import', ['import.mjs']],
  ['require', ['require.cjs']],
  ['a worker thread', ['worker.mjs']],
  ['node -e', ['-e', "require('./require.cjs')"]],
  ['node -e as a module', ['--input-type=module', '-e', "import './import.mjs'"]],
])('the store compacts and reopens under %s', (_, args) => {
  expect(node(projectWithApps(), ...args)).toEqual(WORKED)
})

test("the package's own worker takes the large jobs", () => {
  const stdout = '{"workerDidJob":true,"right":6000}\n'
  expect(node(projectWithApps(), 'background.mjs')).toEqual({ status: 0, stdout, stderr: '' })
})

test("the store compacts and reopens in a user's vitest test", () => {
  const result = node(projectWithApps(), join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--globals', '--no-color')
  expect(result).toMatchObject({ status: 0, stdout: expect.stringMatching(/Tests +1 passed/) })
})

test.each([
  ['esm', 'import.mjs', false],
  ['esm', 'import.mjs', true],
  ['cjs', 'require.cjs', true],
])('one %s file bundled from %s runs with no node_modules (minified: %s)', async (format, app, minify) => {
  const folder = emptyFolder()
  const entryPoints = [join(projectWithApps(), app)]
  const outfile = join(folder, app)
  const { warnings } = await build({ entryPoints, outfile, bundle: true, platform: 'node', format, minify })
  expect(warnings).toEqual([])
  expect(node(folder, app)).toEqual(WORKED)
})

test.each([
  ['nodenext', 'nodenext', ['types.mts', 'types.cts']],
  ['bundler', 'preserve', ['types.ts']],
])('the types resolve under %s', (resolution, module, files) => {
  const folder = projectWithApps()
  for (const file of ['types.mts', 'types.cts']) copyFileSync(join(folder, 'types.ts'), join(folder, file))
  const options = `--noEmit --strict --types node --lib es2022,esnext.disposable --module ${module} --moduleResolution ${resolution}`
  expect(node(folder, join(ROOT, 'node_modules/typescript/bin/tsc'), ...options.split(' '), ...files)).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  })
})

test('importing the store loads nothing of the command or the benchmarks', async () => {
  const entryPoints = [join(PACKAGE, 'dist/src/index.js')]
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
  })
  const inputs = Object.keys(metafile.inputs)
  expect(inputs).toContainEqual(expect.stringContaining('abstract-level'))
  expect(inputs.filter((path) => /dist\/(cli|bench|workloads)\/|yargs|classic-level/.test(path))).toEqual([])
})

describe.runIf(INSTALLED_IN)('the installed copy', () => {
  const main = join(PACKAGE, 'dist/cli/main.js')

  test('imports only its own files and its dependencies, and uses every dependency', async () => {
    const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(PACKAGE, 'package.json')))
    const files = readdirSync(join(PACKAGE, 'dist'), { recursive: true }).filter((path) => path.endsWith('.js'))
    const { metafile } = await build({
      entryPoints: files.map((path) => join(PACKAGE, 'dist', path)),
      outdir: 'unwritten',
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      write: false,
      metafile: true,
    })
    const imported = Object.values(metafile.inputs)
      .flatMap(({ imports }) => imports.filter(({ external, path }) => external && !/^(node:|\.|<)/.test(path)))
      .map(({ path }) => /^(@[^/]+\/)?[^/]+/.exec(path)[0])
    expect(new Set(imported.filter((name) => !(name in peerDependencies)))).toEqual(new Set(Object.keys(dependencies)))
  })

  test('has no native code and no install script among its dependencies', () => {
    const { packages } = JSON.parse(readFileSync(join(INSTALLED_IN, 'package-lock.json')))
    expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([])
    const files = readdirSync(join(INSTALLED_IN, 'node_modules'), { recursive: true })
    expect(files.filter((path) => path.endsWith('.node'))).toEqual([])
  })

  test('runs ycsb alone without classic-level, and says how to add it', () => {
    expect(existsSync(join(INSTALLED_IN, 'node_modules', 'classic-level'))).toBe(false)
    const args = 'ycsb a --engine frugal-level,classic-level -p recordcount=1000 -p operationcount=1000'.split(' ')
    const { status, stdout, stderr } = node(userProject(), main, ...args)
    expect(status).toBe(0)
    expect(stdout).toContain('frugal-level')
    expect(stderr).toContain('npm install classic-level')
  })

  test('stores and exports, and names what a LevelDB folder needs', () => {
    const folder = userProject()
    expect(node(folder, main, 'put', 'db', 'a', '1').status).toBe(0)
    expect(node(folder, main, 'export', 'db').stdout).toBe('{"key":"a","value":"1"}\n')
    expect(node(folder, main, 'export', 'db', 'back', '--format', 'leveldb').stderr).toContain(
      'npm install classic-level',
    )
  })
})
