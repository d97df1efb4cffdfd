// Joins the store's modules into the one file that `import 'frugal-level'` loads, and the worker's into another.
// Node takes about a millisecond for each module, and the store has well over a hundred.
import { build } from 'esbuild'

export async function after() {
  await build({
    entryPoints: { 'frugal-level.store': 'dist/src/index.js', worker: 'dist/engine/compaction/worker.js' },
    outdir: 'dist/bundle',
    // It has to run before abstract-level loads, which only a module of its own can.
    external: ['./dist/src/bundled-require.js'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    logLevel: 'error',
  })
}
