import { existsSync } from 'node:fs'
import { extname, join } from 'node:path'
import { CLASS_KIND_NAMES } from '../bundles/kinds.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { StackEntry } from '../bundles/stack.ts'
import { STAGES } from '../console/stages.ts'
import type { Application } from '../container/services.ts'
import { compileAction } from '../http/action.ts'
import { Repository } from '../models/table/repository.ts'
import { schemaOf } from '../models/table/schema.ts'
import { toError, VarveError } from '../support/errors.ts'
import { findCell } from '../view/cell.ts'
import type { TemplateFile } from '../view/engine.ts'
import { locate } from '../view/faults.ts'
import { RENDERER } from '../view/renderer.ts'
import type { Templates } from '../view/templates.ts'
import { type EjectRecord, fingerprint, readRecords } from './eject-records.ts'
import { nearMiss, slips } from './slips.ts'
import { blocksOf, type Mention, namesGivenTo, parentOf, referencesOf } from './template-references.ts'

/** Every mistake that can be found without serving a request. One that would stop the boot does not stop this. */
export async function check(app: Application): Promise<Error[]> {
  const { layers, classes, stack } = app[SOURCES]
  const problems = new Map<string, Error>(slips(app).map((slip) => [slip.message, slip]))
  const attempt = async (work: () => unknown) => {
    try {
      await work()
      return true
    } catch (thrown) {
      problems.set(toError(thrown).message, toError(thrown))
      return false
    }
  }

  for (const kind of CLASS_KIND_NAMES) {
    for (const name of layers.names(kind)) await attempt(() => classes.load(kind, name))
  }
  // Providers add the filters and engines that templates are compiled with.
  const hasStarted = await attempt(() => app[STAGES].start())
  for (const { target, bundle, file } of app.router.list()) {
    if (typeof target === 'string') await attempt(() => compileAction(app, target, { bundle, file }))
  }

  for (const name of hasStarted ? layers.names('models') : []) {
    await attempt(() => {
      const model = app.registry.models[name]
      if (model instanceof Repository) schemaOf(model)
    })
  }

  const { engines } = app.view[RENDERER]
  const { templates } = engines
  for (const template of templates.all()) {
    await attempt(async () => (await engines.for(template)).compile(template))
    await attempt(() => resolveAll(template, referencesOf(template), (name) => templates.resolve(name, template)))
    await attempt(() => checkBlocks(templates, template))
    // A template that another hides may well name what is gone.
    if (!hasStarted || templates.find(template.name) !== template) continue
    await attempt(() => resolveAll(template, namesGivenTo('cell', template), (name) => findCell(app, name)))
    await attempt(() => resolveAll(template, namesGivenTo('url', template), (name) => checkRoute(app, name)))
  }
  for (const entry of stack.entries) {
    await attempt(async () => {
      for (const [path, record] of Object.entries(readRecords(entry.path))) {
        await attempt(() => checkEjected(app, entry, path, record))
      }
    })
  }
  await attempt(() => app.boot())
  return [...problems.values()]
}

/** A route that is switched off is no mistake, so only a name that is nearly another's counts as one. */
function checkRoute({ router }: Application, name: string): void {
  const names = router.list().flatMap((route) => route.name ?? [])
  if (!router.has(name) && nearMiss(name, names)) router.url(name as never, {} as never)
}

/** A block that no parent has is never shown. A template may call it by name, so only a near miss counts. */
function checkBlocks(templates: Templates, template: TemplateFile): void {
  const lineage = new Set([template])
  for (const child of lineage) {
    const parent = parentOf(child)
    if (parent) resolveAll(child, [parent], (name) => lineage.add(templates.resolve(name, child)))
  }
  const inherited = [...lineage].slice(1).flatMap((parent) => blocksOf(parent).map(({ name }) => name))
  const strays = blocksOf(template).filter(({ name, nested }) => !nested && !inherited.includes(name))
  resolveAll(template, strays, (name) => {
    const meant = nearMiss(name, inherited)
    if (!meant) return
    throw new VarveError('E_NOTHING_BENEATH', `No parent has a block "${name}".`, { hint: `Did you mean "${meant}"?` })
  })
}

function resolveAll(template: TemplateFile, mentions: Mention[], resolve: (name: string) => unknown): void {
  for (const { name, line } of mentions) {
    try {
      resolve(name)
    } catch (error) {
      throw locate(error, template, line)
    }
  }
}

function checkEjected(app: Application, entry: StackEntry, path: string, record: EjectRecord): void {
  const { layers, stack } = app[SOURCES]
  const place = { bundle: entry.alias, file: join(entry.path, path) }
  if (!existsSync(place.file)) return

  const alias = stack.find(record.bundle)?.alias
  const originals = layers.all(record.kind).filter(({ bundle, name }) => {
    return bundle === alias && (record.kind === 'config' ? name.split('/').at(-1) : name) === record.name
  })
  if (originals.some(({ file }) => fingerprint(file) === record.sha256)) return

  const accept = `node index.js bundle:eject ${path} --to ${entry.alias} --accept`
  const original = originals.find(({ file }) => extname(file) === extname(path)) ?? originals[0]
  const problem = original ? `Its original has changed since it was ejected: ${original.file}` : 'Its original is gone.'
  const hint = original ? `Take over what you need, then run: ${accept}` : 'Delete it, or its entry in ejected.json.'
  throw new VarveError('E_EJECTED_STALE', problem, { ...place, hint })
}
