import { existsSync } from 'node:fs'
import { join, sep } from 'node:path'
import type { Layer } from '../bundles/layers.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { StackEntry } from '../bundles/stack.ts'
import type { Application } from '../container/services.ts'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { VarveError } from '../support/errors.ts'
import { isInstalled } from '../support/paths.ts'
import { draft } from './eject-drafts.ts'
import { fingerprint, writeRecord } from './eject-records.ts'
import type { Resource } from './resource.ts'

export interface EjectOptions {
  /** For a template: starts with `{% extends '@parent' %}` rather than with a copy. */
  readonly extend?: boolean
  /** Leaves the file that is there, and records it as based on today's original. */
  readonly accept?: boolean
}

/** Starts an override of a resource in a bundle, and records what it is based on. */
export function eject(app: Application, resource: Resource, target: StackEntry, options: EjectOptions) {
  const { stack } = app[SOURCES]
  const position = ({ bundle }: Pick<Layer, 'bundle'>) => stack.entries.findIndex(({ alias }) => alias === bundle)
  const height = position({ bundle: target.alias })
  const layers = resource.layers.filter((layer) => layer.fate !== 'skipped')
  const base = layers.find((layer) => position(layer) >= 0 && position(layer) < height)
  if (isInstalled(target.path)) {
    throw refuse(`"${target.alias}" is an installed package.`, 'Eject to a bundle of your own.')
  }
  if (resource.kind === 'routes' || resource.kind === 'services') throw refuseCode(resource)
  if (!base) {
    throw refuse(`No bundle beneath "${target.alias}" has ${resource.name}.`, 'Eject to a bundle later in the list.')
  }

  const { path, content, notes = [] } = draft(app, resource, base, options.extend)
  const file = layers.find((layer) => layer.bundle === target.alias)?.file ?? join(target.path, path)
  if (existsSync(file) !== Boolean(options.accept)) {
    const addition = resource.kind === 'config' ? `Merge this into it:\n${content}` : ''
    const hint = `${addition}To record a file of yours as based on today's original, add --accept.`
    throw options.accept
      ? refuse(`There is no ${file} to accept.`)
      : refuse(`${file} exists, and is left as it is.`, hint)
  }

  const record = {
    kind: base.kind,
    name: base.name,
    bundle: stack.get(base.bundle).ownAlias,
    sha256: fingerprint(base.file),
  }
  writeRecord(target.path, file.slice(target.path.length + 1).replaceAll(sep, '/'), record)
  if (!options.accept) writeFileAtomic(file, content)
  const above = layers.filter((layer) => position(layer) === -1 || position(layer) > height)
  return { file, base, above, notes: options.accept ? [] : notes }
}

function refuseCode({ kind, name }: Resource): VarveError {
  const [method = '', path] = name.split(' ')
  const routeHint = `Declare it again in routes.ts: app.${method.toLowerCase()}('${path}', 'Controller:action')`
  const serviceHint = `Wrap it in a provider or Bundle.ts: app.extend('${name}', (service) => service)`
  return refuse(`${name} is declared by code, and has no file to eject.`, kind === 'routes' ? routeHint : serviceHint)
}

const refuse = (problem: string, hint?: string) => new VarveError('E_EJECT_REFUSED', problem, { hint })
