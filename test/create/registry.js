import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { basename, join } from 'node:path'
import { root } from '../support/suite.js'

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))

/**
 * A registry on loopback. It has the given `[manifest, tarball]` pairs, and lists the versions in our lock file, whose
 * tarballs npm takes from its cache or else from `upstream`.
 */
export async function startRegistry(published, upstream) {
  const answers = new Map()
  const requested = []
  const server = createServer(({ url }, response) => {
    const answer = answers.get(decodeURIComponent(url.slice(1)))
    requested.push(url)
    response.writeHead(answer ? 200 : 404, { 'cache-control': 'no-store' })
    response.end(Buffer.isBuffer(answer) ? answer : JSON.stringify(answer ?? {}))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}/`

  const list = (manifest, dist) => {
    const { name, version } = manifest
    const versions = { ...answers.get(name)?.versions, [version]: { ...manifest, dist } }
    answers.set(name, { name, versions, 'dist-tags': { latest: version } })
  }
  for (const [path, locked] of Object.entries(readJson(root, 'package-lock.json').packages).slice(1)) {
    const { integrity, dev, optional, devOptional, peer, ...manifest } = locked
    const name = path.split('node_modules/').at(-1)
    list({ ...manifest, name }, { integrity, tarball: `${upstream}${name}/-/${basename(name)}-${locked.version}.tgz` })
  }
  for (const [manifest, file] of published) {
    const tarball = readFileSync(file)
    const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`
    answers.set(basename(file), tarball)
    list(manifest, { integrity, tarball: url + basename(file) })
  }
  return { url, requested, close: () => server.close().closeAllConnections() }
}
