import view from '@fastify/view'
import Fastify from 'fastify'
import knex from 'knex'
import nunjucks from 'nunjucks'
import { PAGE, PORT, sqlite, TEMPLATES, TITLE } from './common.js'

const db = knex(sqlite())
const app = Fastify()
await app.register(view, { engine: { nunjucks }, templates: [TEMPLATES], production: true })

app.get('/products', async (_, reply) => {
  return reply.viewAsync(PAGE, { title: TITLE, products: await db('products').orderBy('id').limit(20) })
})
await app.listen({ port: PORT, host: '127.0.0.1' })
