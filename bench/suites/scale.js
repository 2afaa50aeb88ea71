import { execFileSync } from 'node:child_process'
import { assertSame, compare, median, ROUNDS } from '../lib/compare.js'
import { createApp } from '../lib/fixture.js'
import { requestsPerSecond, startServer } from '../lib/servers.js'

const range = (length) => Array.from({ length }, (_, index) => index)

/** An app of bundles that each have config, a model, a controller, a template and their share of the routes. */
function generate(bundleCount, routeCount) {
  const routes = range(routeCount).map((route) => ({
    bundle: route % bundleCount,
    path: `/b${route % bundleCount}/r${route}`,
  }))
  const files = {}
  for (const bundle of range(bundleCount)) {
    const own = routes.filter((route) => route.bundle === bundle)
    const declarations = own.map(({ path }) => `app.get('${path}/{id}', 'C${bundle}:show').name('${path}')`)
    const contents = {
      'routes.ts': `export default (app) => { ${declarations.join('\n')} }`,
      [`config/b${bundle}.ts`]: 'export default { size: 1 }',
      [`models/M${bundle}Model.ts`]:
        "import { Model } from 'varve'; export default class extends Model { label(id) { return 'No. ' + id } }",
      [`controllers/C${bundle}Controller.ts`]: `import { Controller } from 'varve'
        export default class extends Controller { show(id: string) { this.set({ label: this.M${bundle}.label(id) }) } }`,
      [`templates/controllers/C${bundle}/show.twig`]: '<h1>{{ label }}</h1>',
    }
    for (const [name, text] of Object.entries(contents)) files[`bundles/b${bundle}/${name}`] = text
  }

  const size = Object.keys(files).length
  const paths = routes.map(({ path }) => `${path}/7`)
  files['bundles/index.js'] =
    `export default ${JSON.stringify(['./bundles/app', ...range(bundleCount).map((bundle) => `./bundles/b${bundle}`)])}`
  // The load goes round every route, not just one.
  files['load.lua'] = `local paths, requests, at = { ${paths.map((path) => `"${path}"`)} }, {}, 0
    function init() for i, path in ipairs(paths) do requests[i] = wrk.format("GET", path) end end
    function request() at = at % #requests + 1; return requests[at] end`
  return { name: `${bundleCount} bundles, ${routeCount} routes`, folder: createApp(files), size, paths }
}

const [small, medium, large, huge] = [generate(3, 20), generate(25, 1000), generate(50, 2000), generate(100, 4000)]
const servers = []
for (const app of [large, small]) servers.push({ ...app, ...(await startServer(`${app.folder}/index.js`)) })
const bodies = servers.map(async ({ name, url, paths }) => [name, await (await fetch(url + paths.at(-1))).text()])
assertSame(Object.fromEntries(await Promise.all(bodies)))
const loads = servers.map(({ name, url, folder }) => [name, () => requestsPerSecond(url, `${folder}/load.lua`)])
await compare('Throughput of a large app', Object.fromEntries(loads))
await Promise.all(servers.map(({ stop }) => stop()))

const apps = [small, medium, large, huge].map((app) => ({ ...app, times: [] }))
for (let round = 0; round <= ROUNDS; round++) {
  for (const { folder, times } of apps) {
    const start = performance.now()
    execFileSync(process.execPath, [`${folder}/index.js`, 'background/task'])
    if (round > 0) times.push(performance.now() - start)
  }
}
console.log('\nWarm boot')
for (const [index, { name, size, times }] of apps.entries()) {
  const smaller = apps[index - 1]
  const step =
    smaller &&
    `   ${((median(times) - median(smaller.times)) / (size - smaller.size)).toFixed(2)} ms for each further file`
  console.log(
    `  ${name.padEnd(32)}${String(size).padStart(4)} files ${median(times).toFixed(0).padStart(5)} ms${step ?? ''}`,
  )
}
