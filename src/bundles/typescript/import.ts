import module from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Dictionary } from '../../support/objects.ts'
import { FRAMEWORK_ROOT } from '../../support/paths.ts'
import { initialize, load } from './hooks.ts'
import { stripTypes } from './strip.ts'

type Compilable = { exports: Dictionary; _compile(code: string, file: string, format: 'module'): void }

const { registerHooks } = module as { registerHooks?: (hooks: object) => void }
const compiled = new Map<string, Dictionary>()

// Whatever runs the framework from its source, such as a test runner, runs TypeScript already.
let isHooked = import.meta.url.endsWith('.ts')

/** Teaches this process to import a TypeScript file, or gives the file's exports where that is quicker. */
export function prepareTypeScript(file: string, cachePath: string, query: string): Dictionary | undefined {
  if (isHooked) return undefined
  const exports = query ? undefined : (compiled.get(file) ?? compileAlone(file, cachePath))
  if (!exports) addHooks(cachePath)
  return exports
}

function addHooks(cachePath: string): void {
  isHooked = true
  initialize(cachePath)
  if (registerHooks) registerHooks({ load })
  else module.register(pathToFileURL(join(FRAMEWORK_ROOT, 'src/chunks/typescript-hooks.js')), { data: cachePath })
}

/**
 * On Node 20, hooks need a thread, which takes a quarter of a task's whole run to start. Most files of a bundle import
 * nothing but the framework, and those Node can be handed directly, under their own URLs.
 */
function compileAlone(file: string, cachePath: string): Dictionary | undefined {
  if (!process.versions.node.startsWith('20.') || !process.features.require_module) return undefined
  const code = stripTypes(file, cachePath)
  const rest = code.replace(/^import\s[\w\s{},*$]+from\s*(['"])(varve|node:[\w/]+)\1/gm, '')
  if (/\bimport\b(?!\.meta)|\bfrom\s*['"]/.test(rest)) return undefined

  const holder = new module(file) as unknown as Compilable
  try {
    holder._compile(code, file, 'module')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_REQUIRE_ASYNC_MODULE') return undefined
    throw error
  }
  return compiled.set(file, holder.exports).get(file)
}
