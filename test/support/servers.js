import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'
import { afterAll, vi } from 'vitest'
import { tempFolder } from './files.js'
import { freePort } from './ports.js'
import { program } from './suite.js'

/** What a suite that starts one of these needs. */
export const redis = { 'redis-server': program('redis-server') }
export const memcached = { memcached: program('memcached') }

const children = []
afterAll(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL')
})

/** A server of the test's own on a free port, with its `url`. `stop()` kills it, and `start()` brings it back. */
async function startServer(scheme, command, argsFor) {
  const port = await freePort()
  const answers = () => {
    const socket = connect(port, '127.0.0.1')
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    )
  }
  const server = {
    url: `${scheme}://127.0.0.1:${port}`,
    async start() {
      server.child = spawn(command, argsFor(String(port)), { stdio: 'ignore' })
      children.push(server.child)
      await vi.waitUntil(answers, 20_000)
      return server
    },
    stop: async () => server.child.kill('SIGKILL') && once(server.child, 'exit'),
  }
  return server.start()
}

/** With `durable`, it keeps its data through a restart. */
export function startRedis({ durable = false } = {}) {
  const storage = [
    '--dir',
    tempFolder(),
    '--save',
    '',
    '--appendonly',
    durable ? 'yes' : 'no',
    '--appendfsync',
    'always',
  ]
  return startServer('redis', redis['redis-server'], (port) => ['--bind', '127.0.0.1', '--port', port, ...storage])
}

export function startMemcached() {
  const user = process.getuid() === 0 ? ['-u', 'root'] : []
  return startServer('memcached', memcached.memcached, (port) => ['-l', '127.0.0.1', '-p', port, ...user])
}
