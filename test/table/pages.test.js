import knex from 'knex'
import { expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'
import { BLOG } from './blog.js'
import { createTables, modelFiles } from './support.js'

// An injected instance, with the kind of mapping that applications put on knex.
const main = () =>
  knex({
    client: 'better-sqlite3',
    connection: { filename: ':memory:' },
    useNullAsDefault: true,
    postProcessResponse: (result) => (Array.isArray(result) ? result.map((row) => ({ ...row })) : result),
  })

const app = await createApp(
  {
    ...modelFiles(BLOG),
    'bundles/app/routes.js':
      "export default (app) => { app.post('/posts', 'Post:add'); app.get('/posts', 'Post:list'); app.get('/posts/{id}', 'Post:show') }",
    'bundles/app/controllers/PostController.js': `import { Controller } from 'varve'
      export default class extends Controller {
        async add() {
          const values = await this.request.validate(this.Post.rules('title', 'views', 'draft'))
          return { post: await this.Post.create({ ...values, author: { name: 'Ann' } }) }
        }
        async list() {
          this.set({ page: await this.Post.query().with('author').paginate({ page: this.request.query.page }) })
        }
        async show(id) {
          return { post: (await this.Post.find(id)) ?? this.abort() }
        }
      }`,
    'bundles/app/templates/controllers/Post/list.njk':
      '{% for post in page.items %}{{ post.title }} by {{ post.author.name }} at {{ post.url }}{% endfor %}',
  },
  { config: { database: { connections: { main } } } },
)
await createTables(app)
const send = (form) =>
  ask(app, '/posts', { method: 'POST', body: new URLSearchParams(form), headers: { accept: 'application/json' } })

test('a form becomes an entity, which goes into JSON and a template', async () => {
  expect(await send({ title: '', views: 'many' })).toMatchObject({
    status: 422,
    text: expect.stringContaining('Views must be a whole number.'),
  })
  const { post } = JSON.parse((await send({ title: ' <b> ', views: '3', id: '9' })).text)
  expect(post).toMatchObject({ id: 1, title: '<b>', views: 3, draft: false, author: { name: 'Ann' } })
  expect(post.author).not.toHaveProperty('secret')
  expect((await ask(app, '/posts?page[]=x')).text).toBe('&lt;b&gt; by Ann at /posts/1')
  expect([(await ask(app, '/posts/1')).status, (await ask(app, '/posts/abc')).status]).toEqual([200, 404])
})
