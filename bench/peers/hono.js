import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { PORT } from './common.js'

const app = new Hono()
app.get('/json', (c) => c.json({ message: 'Hello, world' }))
serve({ fetch: app.fetch, port: PORT, hostname: '127.0.0.1' })
