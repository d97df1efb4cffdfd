// Builds dist/: the steps in scripts/steps/ that make sources, then tsc, then the steps that add to its output.
import { spawnSync } from 'node:child_process'
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
process.chdir(root)

const folder = join(root, 'scripts', 'steps')
const names = readdirSync(folder).sort()
const steps = await Promise.all(names.map((name) => import(pathToFileURL(join(folder, name)))))

for (const step of steps) await step.before?.()
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'))
const { status } = spawnSync(process.execPath, [join(typescript, 'bin', 'tsc')], { stdio: 'inherit' })
removeOrphans()
for (const step of steps) await step.after?.()
chmodSync('dist/cli/main.js', 0o755)
process.exitCode = status ?? 1

/** tsc never deletes, so the output of a source that was renamed or removed would go on being packed. */
function removeOrphans() {
  for (const path of readdirSync('dist', { recursive: true })) {
    const source = path.replace(/\.(js|d\.ts)$/, '.ts')
    if (source !== path && !path.startsWith('bundle') && !existsSync(source))
      rmSync(join('dist', path), { force: true })
  }
}
