import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { Client } from 'varve/testing'
import { beforeAll, describe, expect, test } from 'vitest'
import { createProject, run, serve } from '../support/app.js'
import { chinook, createChinook } from '../support/databases.js'
import { suite } from '../support/suite.js'

suite('three bundles over Chinook', chinook, () => {
  describe.each([
    ['twig', 'twig'],
    ['nunjucks', 'njk'],
  ])('with %s', (viewEngine, extension) => {
    let project
    let server
    const visit = (path) => new Client(server.url).get(path)

    beforeAll(async () => {
      const { url } = await createChinook('sqlite')
      project = createProject({
        '.env': `DATABASE_URL=${url}`,
        'config/app.ts': `export default { viewEngine: '${viewEngine}' }`,
      })
      cpSync(join(import.meta.dirname, 'app'), project, { recursive: true })
      server = await serve(project)
    })

    test('an artist, with both changes to the model and to the layout', async () => {
      const page = await visit('/artists/88?visitor=1')
      expect(page.text).toContain('<h1>Guns N&#039; Roses</h1>')
      expect(page.texts(`[data-engine=${extension}] :is(h1, p), aside, footer`)).toEqual([
        "Guns N' Roses",
        'Prolific, 36 sold',
        'Iron Maiden has 21 albums, visitor 1',
        'Music, badges, sales',
      ])
    })

    test('an album, by its link', async () => {
      const client = new Client(server.url)
      await client.get('/artists/6')
      const page = await client.click('Warner 25 Anos')
      expect([page.texts('h2'), page.texts('li').length]).toEqual([['Antônio Carlos Jobim'], 14])
      expect((await visit('/albums/9999')).status).toBe(404)
    })

    test("200 interleaved requests never see each other's data", async () => {
      const ids = Array.from({ length: 200 }, (_, index) => index + 1)
      const pathOf = (id, wait) => `/artists/${id}?visitor=${id}&wait=${wait}`
      const together = await Promise.all(ids.map((id) => visit(pathOf(id, (id * 37) % 50))))
      for (const id of ids) expect(together[id - 1].text).toBe((await visit(pathOf(id, 0))).text)
      expect(new Set(together.map(({ text }) => text)).size).toBe(200)
    })

    test('a task prints the invoice total, and has no address on the web', async () => {
      expect(await run(project, ['background/total'], { cwd: '/' })).toEqual({
        code: 0,
        stdout: '2328.60\n',
        stderr: '',
      })
      expect((await visit('/background/total')).status).toBe(404)
    })
  })
})
