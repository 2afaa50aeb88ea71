import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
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

/** Linux stops a process thread by thread, and one that has not had its turn yet still answers. */
function isFrozen(pid) {
  const threads = `/proc/${pid}/task`
  const isStopped = (thread) => /^State:\s+T/m.test(readFileSync(`${threads}/${thread}/status`, 'utf8'))
  return !existsSync(threads) || readdirSync(threads).every(isStopped)
}

/**
 * A server of the test's own on a free port, with its `url`. `stop()` kills it, and `start()` brings it back.
 * From `freeze()` to `thaw()` it keeps its connections and answers nothing.
 */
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
    freeze: async () => server.child.kill('SIGSTOP') && vi.waitUntil(() => isFrozen(server.child.pid), 20_000),
    thaw: async () => server.child.kill('SIGCONT'),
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
