import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { CLASS_KINDS, type ClassKind } from '../bundles/kinds.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { StackEntry } from '../bundles/stack.ts'
import { STAGES } from '../console/stages.ts'
import type { Application } from '../container/services.ts'
import { compileAction } from '../http/action.ts'
import { Repository } from '../models/table/repository.ts'
import { schemaOf } from '../models/table/schema.ts'
import { toError, VarveError } from '../support/errors.ts'
import type { TemplateFile } from '../view/engine.ts'
import { locate } from '../view/faults.ts'
import { RENDERER } from '../view/renderer.ts'
import { type EjectRecord, fingerprint, readRecords } from './eject-records.ts'
import { referencesOf } from './template-references.ts'

/** Every mistake that can be found without serving a request. One that would stop the boot does not stop this. */
export async function check(app: Application): Promise<Error[]> {
  const { layers, classes, stack } = app[SOURCES]
  const problems = new Map<string, Error>()
  const attempt = async (work: () => unknown) => {
    try {
      await work()
    } catch (thrown) {
      problems.set(toError(thrown).message, toError(thrown))
    }
  }

  for (const kind of Object.keys(CLASS_KINDS) as ClassKind[]) {
    for (const name of layers.names(kind)) await attempt(() => classes.load(kind, name))
  }
  // Providers add the filters and engines that templates are compiled with.
  await attempt(() => app[STAGES].start())
  for (const { target, bundle, file } of app.router.list()) {
    if (typeof target === 'string') await attempt(() => compileAction(app, target, { bundle, file }))
  }

  for (const name of layers.names('models')) {
    await attempt(async () => {
      await classes.load('models', name)
      const model = app.registry.models[name]
      if (model instanceof Repository) schemaOf(model)
    })
  }

  const { engines } = app.view[RENDERER]
  for (const template of engines.templates.all()) {
    await attempt(async () => (await engines.for(template)).compile(template))
    await attempt(() => checkReferences(app, template))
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

function checkReferences(app: Application, template: TemplateFile): void {
  for (const { name, line } of referencesOf(template)) {
    try {
      app.view[RENDERER].engines.templates.resolve(name, template)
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
  const [original] = originals
  const problem = original ? `Its original has changed since it was ejected: ${original.file}` : 'Its original is gone.'
  const hint = original ? `Take over what you need, then run: ${accept}` : 'Delete it, or its entry in ejected.json.'
  throw new VarveError('E_EJECTED_STALE', problem, { ...place, hint })
}
