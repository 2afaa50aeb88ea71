import { existsSync, readFileSync, rmSync } from 'node:fs'
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { writeFileAtomic } from '../../support/atomic-file.ts'
import { FRAMEWORK_ROOT, listFiles } from '../../support/paths.ts'

export const quote: (text: string) => string = JSON.stringify

/** How a module in `folder` imports a file. */
export function specifier(folder: string, file: string): string {
  const path = relative(folder, file).replaceAll(sep, '/')
  return quote(path.startsWith('../') || isAbsolute(path) ? path : `./${path}`)
}

/** A generated file whose errors belong to one of the user's, line for line. */
export interface StandIn {
  readonly original: string
  /** Whether it is checked in place of the original, rather than beside it. */
  readonly replaces: boolean
}

/** The folder `.varve/` while it is being worked out. */
export class Draft {
  readonly folder: string
  readonly standIns = new Map<string, StandIn>()
  readonly #files = new Map<string, string>()
  readonly #statements: string[] = []
  readonly #interfaces = new Map<string, string[]>()

  constructor(pathBase: string) {
    this.folder = join(pathBase, '.varve')
  }

  /** The file that the compiler should see. The framework's own repository runs its build, but checks its source. */
  sourceOf(file: string): string {
    const base = dirname(this.folder)
    if (dirname(FRAMEWORK_ROOT) !== base || !file.startsWith(FRAMEWORK_ROOT + sep)) return file
    return [join(base, relative(FRAMEWORK_ROOT, file)).replace(/\.js$/, '.ts')].find(existsSync) ?? file
  }

  /** How types.d.ts imports a file. */
  specifier(file: string): string {
    return specifier(this.folder, this.sourceOf(file))
  }

  defaultOf(file: string): string {
    return `typeof import(${this.specifier(file)}).default`
  }

  statement(text: string): void {
    this.#statements.push(text)
  }

  /** Adds a member to one of the interfaces of `varve`. */
  member(name: string, text: string): void {
    this.#interfaces.set(name, [...(this.#interfaces.get(name) ?? []), text])
  }

  /** Adds a file, and gives its path. */
  file(name: string, content: string, standsFor?: StandIn): string {
    const file = join(this.folder, name)
    this.#files.set(file, content)
    if (standsFor) this.standIns.set(file, standsFor)
    return file
  }

  /** A module's source as it must read under another name in this folder. Its lines stay where they are. */
  moved(file: string, name: string): string {
    const folder = dirname(join(this.folder, name))
    const relink = (_: string, lead: string, _quote: string, path: string) =>
      lead + specifier(folder, resolve(dirname(file), path))
    return readFileSync(file, 'utf8')
      .replace(/(\b(?:from|import)\s*\(?\s*)(['"])(\.\.?\/[^'"\n]*)\2/g, relink)
      .replace(/\bdeclare (module (['"])[^'"\n]+\2|global)/g, 'declare namespace DeclaredByTheOriginal')
  }

  /** Writes what has changed, and removes what is left over. */
  save(): void {
    const interfaces = [...this.#interfaces].map(
      ([name, members]) => `  interface ${name} {\n${members.map((member) => `    ${member}\n`).join('')}  }\n`,
    )
    this.file('types.d.ts', `${this.#statements.join('\n')}\n\ndeclare module 'varve' {\n${interfaces.join('')}}\n`)
    for (const file of listFiles(this.folder).map((name) => join(this.folder, name))) {
      if (!this.#files.has(file)) rmSync(file, { force: true })
    }
    for (const [file, content] of this.#files) {
      if (!existsSync(file) || readFileSync(file, 'utf8') !== content) writeFileAtomic(file, content)
    }
  }
}
