import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { createProject, run, serve } from '../support/app.js'
import { writeFiles } from '../support/files.js'

const files = {
  '.env': 'GREETING=hello',
  'bundles/a/Bundle.ts': `import { Bundle } from 'varve'
    export default class extends Bundle { async shutdown() { this.app.log.info('closed') } }`,
  'bundles/a/routes.ts': `import type { App } from 'varve'
    export default (app: App) => {
      if (app.console) for (const name of ['task', 'quiet', 'fail', 'refuse', 'loud', 'linger', 'loaded', 'stall', 'crash']) app.get('/background/' + name, 'Tasks:' + name)
      app.get('/nightly', 'Tasks:task').schedule('0 3 * * *')
    }`,
  'bundles/a/controllers/TasksController.ts': `import { createRequire } from 'node:module'
    import { Controller } from 'varve'
    export default class extends Controller {
      task(): string { return [process.env.GREETING, this.app.console, this.request.query.a, this.request.query.b].join() }
      quiet() {}
      fail(): never { throw new Error('task failed') }
      refuse() { this.abort(409, 'Not now') }
      loud() { for (let i = 0; i < 5000; i++) this.app.log.info({ i }, 'line'); return 'x'.repeat(1e6) }
      linger() { setInterval(() => {}, 100); return 'done' }
      stall() { return new Promise(() => {}) }
      crash() { return new Promise(() => setTimeout(() => { throw new Error('timer failed') })) }
      loaded() { return Object.keys(createRequire(import.meta.url).cache) }
    }`,
  'bundles/a/commands/user/GreetCommand.ts': `import { Command, type Flags } from 'varve'
    export default class extends Command {
      static description = 'Greet someone'
      static args = ['name', 'title?']
      static flags: Flags = { loud: { type: 'boolean', description: 'Shout' } }
      run(name: string, title = 'dear') { this.output.line(title + ' ' + name); return this.flag('loud') ? 3 : 0 }
    }`,
}

let project
beforeAll(() => {
  project = createProject(files)
})

describe('a task', () => {
  test.each([
    [['background/task?a=é&b=x:y']],
    [['/background/task', '?a=é&b=x:y']],
    [['background/task?a=é', 'b=x:y']],
  ])('%j prints its body, from any directory', async (args) => {
    expect(await run(project, args, { cwd: '/', env: { PATH: '' } })).toMatchObject({
      code: 0,
      stdout: 'hello,true,é,x:y\n',
    })
    expect(existsSync(join(project, 'storage/compiled'))).toBe(true)
  })

  test('needs no template', async () => {
    expect(await run(project, ['background/quiet'])).toMatchObject({ code: 0, stdout: '' })
  })

  test.each([
    ['background/fail', 1, /task failed.*TasksController\.ts:6:29/s],
    ['background/stall', 1, /nothing is left to settle/],
    ['background/crash', 1, /timer failed/],
    ['background/refuse', 1, /409: Not now/],
    ['background/tsak', 2, /Did you mean "background\/task"\?/],
  ])('%s exits %i, and closes the app', async (path, code, message) => {
    const result = await run(project, [path])
    expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) })
    expect(result.stderr).toContain('"msg":"closed"')
  })

  test('a failure reaches the error log', async () => {
    await run(project, ['background/fail'])
    expect(readFileSync(join(project, 'storage/logs/error.log'), 'utf8')).toContain('task failed')
  })

  test('loses no log line and no output', async () => {
    const { stdout, stderr } = await run(project, ['background/loud'])
    expect([stdout.length, stderr.trim().split('\n').length]).toEqual([1_000_001, 5001])
  })

  test('ends although a timer was left running', async () => {
    expect(await run(project, ['background/linger'])).toMatchObject({ code: 0, stdout: 'done\n' })
  })

  test('loads no heavy package that it does not use', async () => {
    await run(project, ['background/loaded'])
    const { stdout } = await run(project, ['background/loaded'])
    expect(stdout).toContain('dotenv')
    expect(stdout).not.toMatch(/knex|sqlite|twig|nunjucks|swc|keyv/)
  })

  test('never runs stale code', async () => {
    const own = createProject({ 'bundles/a/routes.ts': '' })
    for (const word of ['one', 'two']) {
      writeFiles(own, { 'bundles/a/routes.ts': `export default (app: any) => app.get('/t', (c) => c.text('${word}'))` })
      expect((await run(own, ['t'])).stdout).toBe(`${word}\n`)
    }
  })

  test('cannot be reached over HTTP', async () => {
    const server = await serve(project)
    for (const path of ['/background/task', '/nightly']) expect((await fetch(server.url + path)).status).toBe(404)
    expect(await server.stop()).toBe(0)
    expect(server.stderr).toContain('"msg":"closed"')
  })
})

describe('a command', () => {
  test('takes arguments and flags, and gives the exit code', async () => {
    expect(await run(project, ['user:greet', 'Ann'])).toMatchObject({ code: 0, stdout: 'dear Ann\n' })
    expect(await run(project, ['user:greet', 'Ann', 'Dr', '--loud'])).toMatchObject({ code: 3, stdout: 'Dr Ann\n' })
  })

  test.each([
    [['user:gret'], 'Did you mean "user:greet"?'],
    [['user:greet'], '<name> is missing'],
    [['user:greet', 'a', 'b', 'c'], 'too many'],
    [['user:greet', 'a', '--lod'], 'Did you mean "loud"?'],
  ])('%j is a usage error', async (args, message) => {
    expect(await run(project, args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) })
  })

  test('--help lists commands and tasks', async () => {
    expect((await run(project, ['--help'])).stdout).toMatch(
      /user:greet +Greet someone.*background\/task.*nightly +0 3/s,
    )
    expect((await run(project, ['user:greet', '--help'])).stdout).toContain('user:greet <name> [title] [--loud]')
  })
})

test.each([
  ['a syntax error', '\nconst a: = 1', /routes\.ts:2 \(bundle "a"\)/],
  ['a type imported as a value', "import { Context } from 'varve'", /import type/],
])('%s stops the boot with its file', async (_, source, message) => {
  expect(await run(createProject({ 'bundles/a/routes.ts': source }))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  })
})

test('a TypeScript file is one module, however it comes to be loaded', async () => {
  const model = (body) => `import { Model } from 'varve'\n${body}`
  const project = createProject({
    'bundles/a/config/once.ts':
      'globalThis.loads = (globalThis.loads ?? 0) + 1; export default { here: import.meta.filename as string }',
    'bundles/a/models/AModel.ts': model('export default class extends Model {}'),
    'bundles/a/models/BModel.ts': model(
      'const size: number = await Promise.resolve(5); export default class extends Model { size = size }',
    ),
    'bundles/a/routes.ts': `import once from './config/once.ts'
      export default (app) => app.get('/t', async (c) => {
        const { default: A } = await import('./models/AModel.ts')
        return c.json([globalThis.loads, once.here, app.registry.models.A instanceof A, app.registry.models.B.size])
      })`,
  })
  expect(await run(project, ['t'])).toEqual({
    code: 0,
    stdout: `[1,"${project}/bundles/a/config/once.ts",true,5]\n`,
    stderr: '',
  })
})
