import { createApp } from '../lib/fixture.js'
import { compareServers, peer } from '../lib/servers.js'

await compareServers('JSON from a controller', '/json', {
  Varve: `${createApp()}/index.js`,
  'bare Hono': peer('hono'),
  'NestJS on Fastify': peer('nest'),
})
