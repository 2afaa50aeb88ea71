import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ask, createApp, createProject } from '../support/app.js'
import { command } from '../support/console.js'
import { writeFiles } from '../support/files.js'

const read = (project, path) => readFileSync(join(project, 'web', path), 'utf8')
const publish = async (project) => {
  const { code, stdout, stderr } = await command(project, 'assets:publish')
  expect([code, stderr]).toEqual([0, ''])
  return stdout
}

test('the winner goes to the root, every file under its bundle, and a second run writes nothing', async () => {
  const project = createProject({ 'bundles/a/web/x.css': 'a', 'bundles/b/web/x.css': 'b', 'bundles/b/web/.env': '' })
  await publish(project)
  expect(['x.css', 'bundles/a/x.css', 'bundles/b/x.css'].map((path) => read(project, path))).toEqual(['b', 'a', 'b'])
  expect(existsSync(join(project, 'web/.env'))).toBe(false)
  expect(await publish(project)).toContain('0 written, 0 removed')
})

test("the user's files stay: those that were there, edited copies, links, and one in a folder's place", async () => {
  const names = ['own.css', 'same.css', 'edited.css', 'link.css', 'img/a.png']
  const project = createProject({
    ...Object.fromEntries(names.map((name) => [`bundles/a/web/${name}`, 'bundle'])),
    'web/own.css': 'mine',
    'web/same.css': 'bundle',
    'web/img': 'mine',
  })
  symlinkSync('nowhere', join(project, 'web/link.css'))
  await publish(project)
  writeFiles(project, { 'web/edited.css': 'mine', 'bundles/a/web/edited.css': 'newer' })
  expect((await publish(project)).match(/(?<=Kept your own ).*/g)).toEqual(names.toSorted())

  rmSync(join(project, 'bundles/a/web'), { recursive: true })
  await publish(project)
  const left = ['own.css', 'same.css', 'edited.css', 'img'].map((path) => read(project, path))
  expect(left).toEqual(['mine', 'bundle', 'mine', 'mine'])
  expect(existsSync(join(project, 'web/bundles/a'))).toBe(false)
})

test('a copy hides neither an edit nor a removal from the app, and the next run follows both', async () => {
  const app = await createApp({ 'bundles/a/web/x.css': 'old', 'bundles/a/web/js/gone.js': 'old' })
  const project = app.pathBase
  await publish(project)
  writeFiles(project, { 'bundles/a/web/x.css': 'new' })
  rmSync(join(project, 'bundles/a/web/js/gone.js'))
  expect([(await ask(app, '/x.css')).text, (await ask(app, '/js/gone.js')).status]).toEqual(['new', 404])

  expect(await publish(project)).toContain('2 written, 2 removed')
  expect([read(project, 'x.css'), existsSync(join(project, 'web/js'))]).toEqual(['new', false])
  writeFiles(project, { 'web/x.css': 'mine' })
  expect((await ask(app, '/x.css')).text).toBe('mine')
})

test('a damaged record is an error that names it', async () => {
  const result = await command(createProject({ 'web/.varve/published.json': '{' }), 'assets:publish')
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('.varve/published.json') })
})
