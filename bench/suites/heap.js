import { Agent, get } from 'node:http'
import { createApp } from '../lib/fixture.js'
import { startServer } from '../lib/servers.js'

const folder = createApp({
  'bundles/index.js': "export default ['./bundles/app', './bundles/probe']",
  'bundles/probe/routes.ts': `export default (app) => app.get('/heap', (c) => {
    gc(), gc()
    return c.json(process.memoryUsage().heapUsed)
  })`,
})
const server = await startServer(`${folder}/index.js`, [process.execPath, '--expose-gc'])
const agent = new Agent({ keepAlive: true })

// No two requests are alike, so that anything which remembers them grows. One in ten is for a page that is not there.
const pathOf = (number) =>
  number % 10 === 0 ? `/missing/${number}` : `${number % 2 ? '/products' : '/json'}?n=${number}`

function send(number) {
  return new Promise((resolve, reject) => {
    const headers = { accept: `text/html, x/${number % 1000}`, cookie: `visitor=${number}` }
    get(server.url + pathOf(number), { agent, headers }, (response) => {
      if (response.statusCode !== (number % 10 === 0 ? 404 : 200)) reject(new Error(`Status ${response.statusCode}`))
      response.resume().on('end', resolve)
    }).on('error', reject)
  })
}

let sent = 0
async function heapAfter(total) {
  const client = async () => {
    while (sent < total) await send(sent++)
  }
  await Promise.all(Array.from({ length: 32 }, client))
  return (await fetch(`${server.url}/heap`)).json()
}

const [early, late] = [await heapAfter(50_000), await heapAfter(500_000)]
const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`
console.log(
  `\nHeap after collection\n  ${megabytes(early)} at 50,000 requests, ${megabytes(late)} at 500,000: ${(late / early).toFixed(2)}×`,
)
agent.destroy()
await server.stop()
