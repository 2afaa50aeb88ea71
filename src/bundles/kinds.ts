import { extname } from 'node:path'

interface FileKind {
  readonly folder: string
  /** The name of the resource that a file in the folder holds, if it holds one. */
  nameOf(path: string): string | undefined
}

/** The path of a module without its extension. */
export const moduleName = (path: string): string | undefined => /^(.+)(?<!\.d|\.test)\.m?[jt]s$/.exec(path)?.[1]

function classKind(folder: string, suffix: string): FileKind & { readonly suffix: string } {
  const pattern = new RegExp(`^(.*[^/])${suffix}$`)
  return { folder, suffix, nameOf: (path) => pattern.exec(moduleName(path) ?? '')?.[1] }
}

/** The kinds of class. `models/admin/PostModel.ts` holds the model `admin/Post`. */
export const CLASS_KINDS = {
  providers: classKind('providers', 'Provider'),
  models: classKind('models', 'Model'),
  middlewares: classKind('middlewares', 'Middleware'),
  controllers: classKind('controllers', 'Controller'),
  cells: classKind('controllers/cells', 'Cell'),
  helpers: classKind('helpers', 'Helper'),
  commands: classKind('commands', 'Command'),
} as const

export const CLASS_KIND_NAMES = Object.keys(CLASS_KINDS) as ClassKind[]

export const RESOURCE_KINDS = {
  config: { folder: 'config', nameOf: moduleName },
  templates: { folder: 'templates', nameOf: (path) => path.slice(0, path.length - extname(path).length) },
  web: { folder: 'web', nameOf: (path) => path },
  migrations: { folder: 'migrations', nameOf: moduleName },
  seeds: { folder: 'seeds', nameOf: moduleName },
} as const satisfies Record<string, FileKind>

export const FILE_KINDS: Readonly<Record<ClassKind | ResourceKind, FileKind>> = { ...CLASS_KINDS, ...RESOURCE_KINDS }

export type ClassKind = keyof typeof CLASS_KINDS
export type ResourceKind = keyof typeof RESOURCE_KINDS

/** Everything that a later bundle can override. Routes and services are declared by code, not found as files. */
export type Kind = ClassKind | ResourceKind | 'routes' | 'services'
