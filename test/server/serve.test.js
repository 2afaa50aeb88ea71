import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { Agent } from 'node:http'
import { connect } from 'node:net'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { createProject, run, serve } from '../support/app.js'
import { send, site, until } from './support.js'

const configured = (server) =>
  createProject({ ...site(), 'config/server.js': `export default ${JSON.stringify(server)}` })

describe.each([
  ['one process', [], 1],
  ['a cluster', ['--workers', '2'], 2],
])('%s', (_, args, processes) => {
  test('fires server.start once, refuses a port in use, and closes on SIGINT', async () => {
    const project = createProject(site())
    const server = await serve(project, { args })
    const second = await run(project, args, { env: { PORT: new URL(server.url).port } })
    expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/it is in use.*set PORT/s) })
    server.child.kill('SIGINT')
    expect(await server.exited).toBe(0)
    expect(server.stdout).toBe(
      `Listening on ${server.url} (production)\nstarted ${server.url} false\n${'closed\n'.repeat(processes)}`,
    )
  })

  test('SIGTERM lets a request finish, and cuts a stream off at the deadline', async () => {
    const server = await serve(configured({ drainTimeout: '2s' }), { args })
    const agent = new Agent({ keepAlive: true })
    const { pid } = JSON.parse((await send(server.url, '/version', { agent })).text)
    const slow = send(server.url, '/slow', { agent })
    const stream = (await fetch(`${server.url}/stream`)).text().catch(() => 'cut off')
    await until(() => server.stdout.includes('waiting'))

    server.stop()
    const knock = () =>
      once(
        connect(new URL(server.url).port, '127.0.0.1')
          .on('error', () => {})
          .end(),
        'connect',
      )
    await until(async () => (await knock().catch(({ code }) => code)) === 'ECONNREFUSED')
    process.kill(pid, 'SIGUSR2')
    expect(await slow).toMatchObject({ text: 'finished', headers: { connection: 'close' } })
    expect([await stream, await server.exited]).toEqual(['cut off', 0])
    expect(server.stderr).toContain('cut off at the deadline')
  })

  test('takes over a stale socket but not a live one, and removes its own', async () => {
    const project = createProject(site())
    const [env, socketPath] = [{ PORT: 'unix:storage/app.sock' }, join(project, 'storage/app.sock')]
    const killed = await serve(project, { env })
    expect(await run(project, args, { env })).toMatchObject({ code: 1, stderr: expect.stringContaining('in use') })
    killed.child.kill('SIGKILL')
    await killed.exited
    expect(existsSync(socketPath)).toBe(true)

    const server = await serve(project, { args, env, cwd: '/' })
    expect(server.url).toBe(`unix:${socketPath}`)
    expect((await send('http://localhost', '/version', { socketPath })).status).toBe(200)
    expect([await server.stop(), existsSync(socketPath)]).toEqual([0, false])
  })
})

test('/readyz fails while the server drains, and the rest still answers', async () => {
  const server = await serve(configured({ drainDelay: '1m' }))
  expect((await send(server.url, '/readyz')).status).toBe(200)
  server.stop()
  await until(async () => (await send(server.url, '/readyz')).status === 503)
  for (const path of ['/healthz', '/version']) expect((await send(server.url, path)).status).toBe(200)
})

test.each([
  ['eighty', 'PORT (server.port) is "eighty"'],
  ['65536', 'from 0 to 65535'],
  ['unix:index.js', 'not a socket'],
  [`unix:${'a'.repeat(110)}`, 'is longer than'],
])('PORT=%s is refused', async (PORT, message) => {
  const project = createProject({})
  expect(await run(project, [], { env: { PORT } })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) })
  expect(readFileSync(join(project, 'index.js'), 'utf8')).toContain('new App')
})

describe('--migrate', () => {
  const migrating = (code) =>
    createProject({
      ...site(),
      'bundles/a/commands/db/MigrateCommand.js': `import { Command } from 'varve'
        export default class extends Command { static boots = false; run() { this.output.line('migrated'); return ${code} } }`,
    })

  test.each([[[]], [['--workers', '2']]])('%j runs db:migrate once, and then serves', async (args) => {
    const server = await serve(migrating(0), { args: ['--migrate', ...args] })
    await until(() => server.stdout.includes('started'))
    expect(server.stdout).toMatch(/^migrated\nListening on .*\nstarted \S+ false\n$/)
    await server.stop()
  })

  test('a failure stops the start', async () => {
    expect(await run(migrating(3), ['--migrate'], { env: { PORT: '0' } })).toMatchObject({
      code: 3,
      stdout: 'migrated\n',
    })
  })
})
