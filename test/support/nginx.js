import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, vi } from 'vitest'
import { run } from './app.js'
import { tempFolder, writeFiles } from './files.js'
import { freePort } from './ports.js'
import { program } from './suite.js'

/** What a suite that calls `startNginx` needs. */
export const nginx = { nginx: program('nginx'), openssl: program('openssl') }

const running = []
afterAll(() => Promise.all(running.splice(0).map((stop) => stop())))

function selfSign(folder) {
  const [cert, key] = [join(folder, 'site cert.pem'), join(folder, 'site key.pem')]
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost'
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1']
  execFileSync(nginx.openssl, [...request.split(' '), ...names, '-out', cert, '-keyout', key], { stdio: 'pipe' })
  return { cert, key }
}

const mainConfig = `daemon off;
${process.getuid() === 0 ? 'user root;' : ''}
pid nginx.pid;
events {}
http {
  access_log off;
  default_type application/octet-stream;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join('\n')}
  include site.conf;
}`

/**
 * Starts nginx on a free loopback port, with the site that `deploy:nginx` prints for a project. It gives the `url`,
 * the `site`, `errors()` from its log, `stop()`, and with `tls` the self-signed certificate as `ca`.
 *
 *     const server = await serve(project, { env: { TRUSTED_PROXIES: 'loopback' } })
 *     const { url } = await startNginx(project, { upstreams: [server.url] })
 */
export async function startNginx(project, { upstreams = [], tls = false, env } = {}) {
  const folder = tempFolder({ 'nginx.conf': mainConfig, 'mime.types': readFileSync('/etc/nginx/mime.types') })
  const address = `127.0.0.1:${await freePort()}`
  const files = tls && selfSign(folder)
  const flags = [
    ...['--listen', address],
    ...upstreams.flatMap((url) => ['--upstream', url.replace('http://', '')]),
    ...(files ? ['--cert', files.cert, '--key', files.key] : []),
  ]
  const { code, stdout: site, stderr } = await run(project, ['deploy:nginx', ...flags], { env })
  if (code !== 0) throw new Error(`deploy:nginx ended with ${code}:\n${stderr}`)
  writeFiles(folder, { 'site.conf': site, 'error.log': '' })

  const child = spawn(nginx.nginx, ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], { stdio: 'ignore' })
  const exited = once(child, 'exit')
  const stop = () => child.kill('SIGTERM') && exited
  const errors = () => readFileSync(join(folder, 'error.log'), 'utf8')
  running.push(stop)
  // nginx writes its pid once it is listening.
  await vi.waitUntil(() => child.exitCode !== null || existsSync(join(folder, 'nginx.pid')), 20_000)
  if (child.exitCode !== null) throw new Error(`nginx ended with ${child.exitCode}:\n${errors()}`)
  return { url: `${tls ? 'https' : 'http'}://${address}`, ca: files && readFileSync(files.cert), site, errors, stop }
}
