import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createApp, createProject, run } from '../support/app.js'

const exporting = (value) => `export default ${value}`
const step = (name) => exporting(`({ previous }) => ({ order: [...(previous.order ?? []), '${name}'] })`)
const encodings = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
}

describe('config', () => {
  test('goes bundle by bundle, each with its environment, then the top level', async () => {
    const app = await createApp({
      'config/test/x.ts': step('top/test'),
      'config/x.js': step('top'),
      'bundles/a/config/x.ts': step('a'),
      'bundles/a/config/test/x.ts': step('a/test'),
      'bundles/a/config/production/x.ts': step('a/production'),
      'bundles/b/config/x.ts': step('b'),
    })
    expect(app.config.get('x.order')).toEqual(['a', 'a/test', 'b', 'top', 'top/test'])
  })

  test('objects merge deeply, arrays replace, and the option comes last', async () => {
    const app = await createApp(
      {
        'bundles/a/config/x.ts': exporting('{ deep: { a: 1, b: 1, c: 1 }, list: [1, 2], off: true }'),
        'bundles/b/config/x.ts': exporting(
          'async ({ app, env }) => ({ deep: { b: env, base: app.pathBase }, list: [3], off: null })',
        ),
      },
      { config: { x: { deep: { c: 3 } } } },
    )
    expect(app.config.get('x')).toEqual({ deep: { a: 1, b: 'test', c: 3, base: app.pathBase }, list: [3], off: null })
  })

  test('get, set and has take dotted keys', async () => {
    const { config } = await createApp({})
    config.set('a.b.c', 0)
    expect([config.get('a.b.c', 5), config.get('a.x', 5), config.get('a.constructor')]).toEqual([0, 5, undefined])
    expect([config.has('a.b'), config.has('a.x')]).toEqual([true, false])
    config.set('__proto__.polluted', true)
    expect({}.polluted).toBeUndefined()
  })
})

describe('.env', () => {
  const text = 'VARVE_FIRST=Zoë\n# A comment\nexport VARVE_TEXT="two\nlines"\nVARVE_REAL=file\nAPP_ENV=staging\n'
  const config = {
    'config/x.ts': exporting('() => [process.env.VARVE_FIRST, process.env.VARVE_TEXT, process.env.VARVE_REAL]'),
  }

  test.each(Object.entries({ nothing: String, ...encodings }))('reads a file with %s', async (_, encode) => {
    vi.stubEnv('VARVE_REAL', 'real')
    onTestFinished(vi.unstubAllEnvs)
    const app = await createApp({ '.env': encode(text), ...config }, { env: undefined })
    expect(app.config.get('x')).toEqual(['Zoë', 'two\nlines', 'real'])
    expect(app.env).toBe('staging')
  })

  test("one app's file does not reach the next app", async () => {
    await createApp({ '.env': text })
    expect((await createApp({ '.env': 'VARVE_TEXT=own', ...config })).config.get('x')).toEqual([
      undefined,
      'own',
      undefined,
    ])
  })

  test('apps that boot side by side each read their own file', async () => {
    const apps = await Promise.all(['a', 'b'].map((name) => createApp({ '.env': `VARVE_FIRST=${name}`, ...config })))
    expect(apps.map((app) => app.config.get('x.0'))).toEqual(['a', 'b'])
  })

  test('a config file that two apps have in common gives each its own variables', async () => {
    const project = createProject({
      'one/.env': 'VARVE_FIRST=one',
      'two/.env': 'VARVE_FIRST=two',
      'bundles/a/config/x.ts': exporting('{ word: process.env.VARVE_FIRST as string }'),
      'bundles/a/config/y.js': exporting('{ word: process.env.VARVE_FIRST }'),
      'index.js': `import { App } from 'varve'
        for (const name of ['one', 'two', 'one']) {
          const app = await new App(['../bundles/a'], { pathBase: import.meta.dirname + '/' + name }).boot()
          console.log(app.config.get('x.word'), app.config.get('y.word'))
          await app.close()
        }`,
    })
    expect(await run(project)).toEqual({ code: 0, stdout: 'one one\ntwo two\none one\n', stderr: '' })
  })

  test('a line that sets nothing, or a legacy code page, is an error with its line', async () => {
    await expect(createApp({ '.env': 'A=1\nPORT 80\n' })).rejects.toMatchObject({ code: 'E_ENV_SYNTAX', line: 2 })
    const latin = Buffer.from('A=1\nB=Zoë\n', 'latin1')
    await expect(createApp({ '.env': latin })).rejects.toMatchObject({ code: 'E_FILE_ENCODING', line: 2 })
  })
})

test.each(Object.entries(encodings))('a template with %s renders as a clean one', async (_, encode) => {
  const source = encode('<p>\nZoë {{ n }}</p>\n')
  const app = await createApp({ 'bundles/a/templates/x.twig': source, 'bundles/a/templates/x.njk': source })
  for (const name of ['x.twig', 'x.njk']) expect(await app.view.render(name, { n: 1 })).toBe('<p>\nZoë 1</p>\n')
})
