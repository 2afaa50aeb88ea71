// Node takes about as long to load a small module as a large one, so the framework ships as a few chunks: one with all
// that every start needs, and one for each part that loads on first use. They are not minified.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { isAbsolute, join, sep } from 'node:path'
import { rolldown } from 'rolldown'

const ENTRIES = /^(index|testing\/index|create\/main|dev\/develop|app\/lease-thread|console\/commands\/.*)\.js$/
const EVERY_START = ['index.js', 'console/main.js', 'console/run-task.js']

/** Replaces the modules in `source`, which tsc has emitted, with chunks. */
export async function link(source) {
  const modules = readdirSync(source, { recursive: true })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => file.endsWith('.js'))
  const entries = modules.filter((file) => ENTRIES.test(file))
  const startup = new Set()
  const plugins = [
    {
      name: 'startup',
      buildEnd() {
        for (const file of EVERY_START) collect(this, join(source, file), startup)
      },
    },
  ]

  const framework = await bundle({
    input: Object.fromEntries(entries.map((file) => [file.slice(0, -3), join(source, file)])),
    plugins,
  })
  // The module hooks may run in a thread of their own, which must not load the rest.
  const hooks = await bundle({ input: { 'chunks/typescript-hooks': join(source, 'bundles/typescript/hooks.js') } })
  // Every chunk lies as deep as support/paths.ts does, which finds the root of the build from its own place.
  const output = { dir: source, chunkFileNames: 'chunks/[name].js', minifyInternalExports: false }
  const groups = [{ name: 'startup', test: (id) => startup.has(id) }]
  const chunks = [await framework.generate({ ...output, codeSplitting: { groups } }), await hooks.generate(output)]

  for (const file of modules) rmSync(join(source, file))
  mkdirSync(join(source, 'chunks'))
  for (const { fileName, code } of chunks.flatMap((result) => result.output))
    writeFileSync(join(source, fileName), code)
}

function bundle(options) {
  return rolldown({
    ...options,
    tsconfig: false,
    platform: 'node',
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    preserveEntrySignatures: 'allow-extension',
  })
}

function collect(context, id, found) {
  if (found.has(id) || !isAbsolute(id)) return
  found.add(id)
  for (const imported of context.getModuleInfo(id).importedIds) collect(context, imported, found)
}
