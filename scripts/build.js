// Builds dist/: JavaScript with declarations, beside the templates and assets of the bundles that we ship.
import { execFileSync, spawnSync } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { link } from './link.js'

const root = join(import.meta.dirname, '..')
const dist = join(root, 'dist')
// Standard output belongs to npm, which runs this as `prepare` and may be printing JSON.
const options = { cwd: root, stdio: ['ignore', 2, 2] }
const tsc = (...flags) =>
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', ...flags], options)
const isShipped = (file) => !file.endsWith('.ts') || file.startsWith(join(root, 'src/create/skeleton'))

for (const folder of [dist, join(root, '.varve')]) rmSync(folder, { recursive: true, force: true })
tsc()
await link(join(dist, 'src'))
for (const folder of ['src', 'bundles']) {
  cpSync(join(root, folder), join(dist, folder), { recursive: true, filter: isShipped })
}
// Code that an app has cached is used only by the build that generated it.
writeFileSync(join(dist, 'build-id'), randomUUID())
// The theme is an example to copy, so it ships as source.
cpSync(join(root, 'bundles/theme'), join(dist, 'bundles/theme'), { recursive: true })
// What our bundles' methods return is inferred through `this.Post` and its like, which only the built app can tell.
// An app that does not load must not stop the build: the tests that would say why need it.
const generate = `import { App } from 'varve'
  await new App(['./bundles/welcome', './bundles/users', './bundles/blog']).run(['types:generate', '--quiet'])`
spawnSync(process.execPath, ['--input-type=module', '--eval', generate], options)
tsc('--declaration', '--emitDeclarationOnly')
rmSync(join(dist, '.varve'), { recursive: true, force: true })

// A declaration file drops the imports that its types do not need, and with them the services that those files add.
const augmenting = readdirSync(join(dist, 'src'), { recursive: true })
  .filter(
    (file) => file.endsWith('.d.ts') && /^declare module '\./m.test(readFileSync(join(dist, 'src', file), 'utf8')),
  )
  .map((file) => `import './${file.replaceAll('\\', '/').replace(/d\.ts$/, 'js')}';\n`)
appendFileSync(join(dist, 'src/index.d.ts'), augmenting.sort().join(''))

// This repository is an application too, and an editor needs the types of its whole list.
spawnSync(process.execPath, ['index.js', 'types:generate', '--quiet'], options)
