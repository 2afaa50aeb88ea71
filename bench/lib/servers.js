import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { promisify } from 'node:util'
import { freePort } from '../../test/support/ports.js'
import { assertSame, compare } from './compare.js'
import { BENCH } from './fixture.js'

export const NODE_24 = [
  join(BENCH, `node_modules/node-linux-${process.arch}/bin/node`),
  `--import=${join(BENCH, 'peers/sqlite-on-node24.js')}`,
]

export const peer = (name) => join(BENCH, 'peers', `${name}.js`)

const children = new Set()
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL')
})

/** Starts a server on the first core, and waits until it answers. */
export async function startServer(script, node = [process.execPath]) {
  const port = await freePort()
  const env = { ...process.env, PORT: port, HOST: '127.0.0.1' }
  const child = spawn('taskset', ['-c', '0', ...node, script], { env, stdio: ['ignore', 'pipe', 'inherit'] })
  children.add(child)
  const url = `http://127.0.0.1:${port}`
  for (let tries = 0; !(await fetch(url).catch(() => {})); tries++) {
    if (child.exitCode !== null || tries > 600) throw new Error(`${script} did not start.`)
    await setTimeout(100)
  }
  return { url, child, stop: () => child.kill('SIGKILL') && once(child, 'exit') }
}

/** Loads a URL from the second core, and gives the requests a second. `script` is a Lua file for wrk. */
export async function requestsPerSecond(url, script) {
  const options = ['-t1', '-c32', `-d${process.env.SECONDS_EACH ?? 1}s`, ...(script ? ['-s', script] : [])]
  const { stdout } = await promisify(execFile)('taskset', ['-c', '1', 'wrk', ...options, url])
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests to ${url} failed:\n${stdout}`)
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1])
}

/** Compares servers, given by name as their scripts, on one path, after checking that they answer alike. */
export async function compareServers(title, path, scripts, node) {
  const servers = []
  for (const [name, script] of Object.entries(scripts)) servers.push({ name, ...(await startServer(script, node)) })
  const bodies = servers.map(async ({ name, url }) => [name, await (await fetch(url + path)).text()])
  assertSame(Object.fromEntries(await Promise.all(bodies)))
  await compare(title, Object.fromEntries(servers.map(({ name, url }) => [name, () => requestsPerSecond(url + path)])))
  await Promise.all(servers.map(({ stop }) => stop()))
}
