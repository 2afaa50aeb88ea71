import { execFileSync } from 'node:child_process'
import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { faultInSchedule } from '../../src/deploy/schedule.ts'
import { createProject, run } from '../support/app.js'
import { command } from '../support/console.js'
import { tempFolder } from '../support/files.js'

/** What cron hands to the shell: the text up to the first bare `%`, with `\%` and `\\` unescaped. */
const throughCron = (text) => /^(?:\\.|[^%])*/.exec(text)[0].replace(/\\([%\\])/g, '$1')

test('each printed line runs its task from / with an empty environment', async () => {
  const project = join(tempFolder(), `it's "100%" $HOME`)
  const files = {
    '.env': 'WORD=hello',
    'bundles/a/routes.ts': `export default (app) => {
      const say = (c) => c.text([process.env.WORD, app.env, c.var.app.request.route.path].join())
      app.get('/background/often', say).schedule(' */5  * * * * ')
      app.any("/-it's 100% é#", say).schedule('@daily')
      app.get('/off', say).schedule('@daily')
      app.get('/off', say).schedule(false)
      app.get('/page', say)
    }`,
  }
  renameSync(createProject(files), project)
  const { stdout } = await run(project, ['deploy:cron'], { env: { APP_ENV: 'a\\\\%b' } })
  const lines = stdout
    .trimEnd()
    .split('\n')
    .map((line) => /^(@\w+|(?:\S+ ){4}\S+) (.*)$/.exec(line))
  expect(lines.map(([, schedule]) => schedule)).toEqual(['*/5 * * * *', '@daily'])

  const sh = (text) => execFileSync('env', ['-i', 'sh', '-c', text], { cwd: '/', encoding: 'utf8' })
  const expected = ['hello,a\\\\%b,/background/often\n', "hello,a\\\\%b,/-it's 100% é#\n"]
  expect(lines.map(([, , text]) => sh(text))).toEqual(expected)
  expect(lines.map(([, , text]) => sh(throughCron(text)))).toEqual(expected)
})

test.each([
  ["get('/t', say).schedule('61 * * * *')", '"61" is not valid as the minute (0-59)'],
  ["get('/t/{id}', say).schedule('@daily')", 'its path has parameters'],
  ["post('/t', say).schedule('@daily')", 'a task is a GET route'],
])('%s is an error that names its file', async (route, message) => {
  const project = createProject({ 'bundles/a/routes.js': `const say = () => {}; export default (app) => app.${route}` })
  const { code, stdout, stderr } = await command(project, 'deploy:cron')
  expect([code, stdout]).toEqual([1, ''])
  for (const part of [message, 'bundles/a/routes.js']) expect(stderr).toContain(part)
})

test.each(['0 3 * * *', '0,30 8-18/2 1 Jan-mar mon-fri', '* * * * 7', '@hourly'])('"%s" is a schedule', (text) => {
  expect(faultInSchedule(text)).toBeUndefined()
})

test.each([
  '',
  '* * * *',
  '* * * * * *',
  '*/0 * * * *',
  '5/2 * * * *',
  '9-3 * * * *',
  '* * 0 * *',
  '1, * * * *',
  '@often',
])('"%s" is no schedule', (text) => expect(faultInSchedule(text)).toEqual(expect.any(String)))
