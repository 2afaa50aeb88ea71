import { join } from 'node:path'
import { CLASS_KINDS, type ClassKind } from '../../bundles/kinds.ts'
import { SOURCES } from '../../bundles/sources.ts'
import type { StackEntry } from '../../bundles/stack.ts'
import { commandName } from '../../console/catalogue.ts'
import type { Application } from '../../container/services.ts'
import { shortPath } from '../../explain/resource.ts'
import { capitalize, kebabCase, pascalCase } from '../../support/names.ts'
import { isInstalled } from '../../support/paths.ts'
import { refuse } from './changes.ts'

/** A class that is about to be made. */
export interface Subject {
  readonly app: Application
  readonly bundle: StackEntry
  /** `admin/Post` */
  readonly name: string
  /** `PostModel` */
  readonly className: string
  readonly file: string
}

/** The bundle to write to: the one named, or else the last that is the application's own. */
export function targetBundle(app: Application, alias: string | undefined): StackEntry {
  const { stack } = app[SOURCES]
  const own = stack.entries.slice(1).filter(({ path }) => !isInstalled(path))
  const bundle = alias === undefined ? own.at(-1) : stack.get(alias)
  if (bundle && own.includes(bundle)) return bundle
  const problem = bundle ? `"${alias}" is an installed package.` : 'The application has no bundle of its own.'
  throw refuse(problem, 'Make one with: node index.js make:bundle <name>')
}

/** Reads a name in any style, with or without its suffix: `post`, `admin/blog-post`, `PostModel`, `user:create`. */
export function subjectOf(app: Application, kind: ClassKind, given: string, alias: string | undefined): Subject {
  const parts = given.split(/[/:]/)
  if (!parts.every((part) => /^\p{L}[\p{L}\p{N}_-]*$/u.test(part))) {
    throw refuse(`"${given}" cannot be the name of a class.`, 'Give a name such as Post or admin/Post.')
  }
  const { folder, suffix } = CLASS_KINDS[kind]
  const last = parts.pop() as string
  const short = (/[_-]/.test(last) ? pascalCase(last) : capitalize(last)).replace(new RegExp(`(?<=.)${suffix}$`), '')
  const name = [...parts.map(kebabCase), short].join('/')
  const bundle = targetBundle(app, alias)

  const identity = (other: string) => (kind === 'commands' ? commandName(other) : other.toLowerCase())
  const twin = app[SOURCES].layers.all(kind).findLast((layer) => identity(layer.name) === identity(name))
  if (twin) {
    const eject = `To build on it, run: node index.js bundle:eject ${kind}/${twin.name} --to ${bundle.alias}`
    throw refuse(
      `${shortPath(app, twin.file)} has that name already.`,
      twin.bundle === bundle.alias ? undefined : eject,
    )
  }
  return { app, bundle, name, className: short + suffix, file: join(bundle.path, folder, `${name}${suffix}.ts`) }
}
