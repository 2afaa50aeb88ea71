// npm run bench [-- suite ...]. It needs Linux, two cores, taskset and wrk. docs/performance.md has the method.
import { execFileSync, spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'

const SUITES = ['render', 'page', 'json', 'data', 'task', 'scale', 'heap']
const IN_ONE_PROCESS = ['render', 'data']

const chosen = process.argv.length > 2 ? process.argv.slice(2) : SUITES
const unknown = chosen.find((suite) => !SUITES.includes(suite))
const missing = ['taskset', 'wrk'].find((program) => spawnSync(program, ['--version']).error)
if (unknown || missing) {
  console.error(
    unknown ? `There is no suite "${unknown}". Choose from: ${SUITES.join(', ')}.` : `Install ${missing} first.`,
  )
  process.exit(2)
}

const run = (program, ...args) => execFileSync(program, args, { cwd: import.meta.dirname, stdio: 'inherit' })
if (!existsSync(join(import.meta.dirname, 'node_modules'))) run('npm', 'ci', '--loglevel=error')
run(process.execPath, '../scripts/build.js')

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
for (const suite of chosen) {
  const pinned = IN_ONE_PROCESS.includes(suite) ? ['taskset', '-c', '0'] : []
  run(...pinned, process.execPath, `suites/${suite}.js`)
}
