import { expect, test } from 'vitest'
import { createProject, run, serve } from '../support/app.js'
import { writeFiles } from '../support/files.js'
import { send, site, until } from './support.js'

const BROKEN = { 'bundles/a/routes.js': "throw new Error('broken code')" }
const state = async ({ url }) => JSON.parse((await send(url, '/version')).text)

test('requests are shared out, and a crashed worker is replaced', async () => {
  const server = await serve(createProject(site()), { args: ['--workers', '2'] })
  const pids = new Set()
  await until(async () => pids.add((await state(server)).pid).size === 2)
  const [victim] = pids
  process.kill(victim, 'SIGKILL')
  await until(() => server.stderr.includes(`Worker ${victim} ended with SIGKILL`))
  await until(async () => pids.add((await state(server)).pid).size === 3)
  expect(await server.stop()).toBe(0)
  expect(server.stdout.match(/started|closed/g)).toEqual(['started', 'closed', 'closed'])
})

test('a reload keeps the old workers if the new code is broken, and else takes up code and .env', async () => {
  const project = createProject({ ...site('one'), '.env': 'WORD=old' })
  const server = await serve(project, { args: ['--workers', '1'] })
  const before = await state(server)
  writeFiles(project, BROKEN)
  server.child.kill('SIGHUP')
  await until(() => server.stderr.includes('The reload failed'))
  expect(server.stderr).toContain('broken code')
  expect(await state(server)).toEqual(before)

  writeFiles(project, { ...site('two'), '.env': 'WORD=new' })
  server.child.kill('SIGHUP')
  await until(() => server.stdout.includes('closed'))
  expect(await state(server)).toMatchObject({ version: 'two', word: 'new' })
  expect(await server.stop()).toBe(0)
})

test('a worker that keeps failing is started ever more slowly, and comes back on the same port', async () => {
  const project = createProject(site())
  const server = await serve(project, { args: ['--workers', '1'] })
  const { pid } = await state(server)
  writeFiles(project, BROKEN)
  process.kill(pid, 'SIGKILL')
  await until(() => /in 250 ms.*in 500 ms.*in 1000 ms/s.test(server.stderr))
  writeFiles(project, site('mended'))
  expect(await until(() => state(server).catch(() => false))).toMatchObject({ version: 'mended' })
  expect(await server.stop()).toBe(0)
})

test('no worker outlives a primary that is killed', async () => {
  const server = await serve(createProject(site()), { args: ['--workers', '2'] })
  server.child.kill('SIGKILL')
  // The workers hold the primary's output open until they end.
  expect(await server.exited).toBe('SIGKILL')
  await expect(state(server)).rejects.toThrow('ECONNREFUSED')
})

test('an app that cannot boot ends the start', async () => {
  const result = await run(createProject(BROKEN), ['--workers', '2'], { env: { PORT: '0' } })
  expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(/broken code.*could not start/s) })
})

test.each(['0', '1.5'])('--workers %s is a usage error', async (count) => {
  const result = await run(createProject({}), ['--workers', count])
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('Give a number from 1') })
})
