import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import knex from 'knex'
import { PORT, sqlite, TITLE } from './common.js'
import { renderWithTwigJs } from './twigjs.js'

const db = knex(sqlite())
const app = new Hono()
app.get('/products', async (c) => {
  return c.html(renderWithTwigJs({ title: TITLE, products: await db('products').orderBy('id').limit(20) }))
})
serve({ fetch: app.fetch, port: PORT, hostname: '127.0.0.1' })
