import { beforeAll, describe, expect, test } from 'vitest'
import { until } from '../server/support.js'
import { createProject, run, start } from '../support/app.js'
import { command } from '../support/console.js'
import { writeFiles } from '../support/files.js'
import { startRedis } from '../support/servers.js'
import { program, suite } from '../support/suite.js'

const LEASE_MS = 1500

const files = {
  'config/server.js': `export default { taskLease: '${LEASE_MS}ms' }`,
  'bundles/a/Bundle.js': `import { Bundle } from 'varve'
    export default class extends Bundle { shutdown() { this.app.log.info('closed') } }`,
  'bundles/a/routes.js': `import { existsSync, writeSync } from 'node:fs'
    export default (app) => {
      app.get('/work', async (c) => {
        const mode = c.req.query('mode')
        const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)
        if (mode === 'fail') throw new Error('failed')
        if (mode === 'block') block(${LEASE_MS * 2})
        if (mode) writeSync(1, 'working\\n')
        if (mode === 'block') while (!existsSync(app.pathBase + '/go')) block(20)
        if (mode === 'wait') await new Promise((resolve) => setTimeout(resolve, 60000))
        return c.text('done')
      }).exclusive()
      app.get('/other', (c) => c.text('done')).exclusive()
    }`,
}

/** `setUp` gives the folders of two contenders, and their environment. */
function contend(setUp) {
  let first, second, env
  beforeAll(async () => {
    ;[first, second, env] = await setUp()
  })
  const again = (path = 'work') => run(second, [path], { env, cwd: '/' })
  const working = async (mode) => {
    const task = start(first, [`work?mode=${mode}`], { env })
    await until(() => task.stdout.includes('working'))
    return task
  }

  test('the lock outlasts its lease while the event loop is blocked, and a second run exits 75', async () => {
    const task = await working('block')
    expect(await again()).toMatchObject({ code: 75, stdout: '', stderr: expect.stringContaining('work is running') })
    expect((await again('other')).code).toBe(0)
    writeFiles(first, { go: '' })
    expect([await task.exited, (await again()).code]).toEqual([0, 0])
  })

  test('the lock of a killed task is recovered', async () => {
    const task = await working('wait')
    task.child.kill('SIGKILL')
    expect(await until(async () => (await again()).stdout)).toBe('done\n')
  })
}

describe('an exclusive task on one machine', () => {
  contend(() => Array(2).fill(createProject(files)))

  const longLease = () => createProject({ ...files, 'config/server.js': "export default { taskLease: '1h' }" })

  test('SIGTERM releases the lock and closes the app', async () => {
    const project = longLease()
    const task = start(project, ['work?mode=wait'])
    await until(() => task.stdout.includes('working'))
    task.child.kill('SIGTERM')
    expect(await task.exited).toBe(143)
    expect(task.stderr).toMatch(/stopped by SIGTERM.*"closed"/s)
    expect((await run(project, ['work'])).code).toBe(0)
  })

  test("a failure releases the lock, also in the caller's process", async () => {
    const project = longLease()
    expect((await run(project, ['work?mode=fail'])).code).toBe(1)
    for (const _ of [1, 2]) expect(await command(project, 'work')).toMatchObject({ code: 0, stdout: 'done\n' })
  })
})

suite('an exclusive task on two machines', { 'redis-server': program('redis-server') }, () => {
  contend(async () => [createProject(files), createProject(files), { REDIS_URL: (await startRedis()).url }])

  test('does not run while the store is down', async () => {
    const redis = await startRedis()
    await redis.stop()
    const result = await run(createProject(files), ['work'], { env: { REDIS_URL: redis.url } })
    expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('E_TASK_LOCK') })
  })
})
