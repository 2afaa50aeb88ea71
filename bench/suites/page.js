import { createApp } from '../lib/fixture.js'
import { compareServers, NODE_24, peer } from '../lib/servers.js'

const Varve = `${createApp()}/index.js`

await compareServers('A page: controller, model, 20 rows from SQLite, layout', '/products', {
  Varve,
  'Fastify + Nunjucks + knex': peer('fastify'),
  'Hono + twig.js + knex': peer('hono-page'),
})
await compareServers(
  'The same page on Node 24',
  '/products',
  { Varve, 'AdonisJS + Edge + Lucid': peer('adonis') },
  NODE_24,
)
