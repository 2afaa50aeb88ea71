import { execFileSync } from 'node:child_process'
import { assertSame, compare, ROUNDS } from '../lib/compare.js'
import { createApp } from '../lib/fixture.js'
import { peer } from '../lib/servers.js'

const commands = {
  Varve: [`${createApp()}/index.js`, 'background/task'],
  'importing hono, awilix and pino': [peer('bare-task')],
}
// As from cron, with next to no environment.
const run = (args) => execFileSync(process.execPath, args, { encoding: 'utf8', env: {} })
const each = (use) => Object.fromEntries(Object.entries(commands).map(([name, args]) => [name, use(args)]))

function runsPerSecond(args) {
  const start = performance.now()
  run(args)
  return 1000 / (performance.now() - start)
}

assertSame(each(run))
await compare(
  'A cron task with no database, warm',
  each((args) => () => runsPerSecond(args)),
  ROUNDS * 2 + 1,
)
