import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'

// Each worker has ports of its own, below those that the system hands out. So nothing else takes one before a test's
// server listens on it, or while that server is down.
const RANGE = 1000
const FIRST = 20_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 10) * RANGE
let turn = randomInt(RANGE)

/** A loopback port that nothing listens on. */
export async function freePort() {
  const port = FIRST + (turn++ % RANGE)
  const server = createServer().listen(port, '127.0.0.1')
  try {
    await once(server, 'listening')
  } catch (error) {
    if (error.code === 'EADDRINUSE') return freePort()
    throw error
  }
  await new Promise((resolve) => server.close(resolve))
  return port
}
