import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join, relative, resolve } from 'node:path'
import { VarveError } from '../../support/errors.ts'
import type { StandIn } from './draft.ts'

/** Runs the application's own compiler, and gives its errors, each at the file that the user wrote. */
export function checkTypes(pathBase: string, standIns: ReadonlyMap<string, StandIn>): string[] {
  const args = [compilerOf(pathBase), '--noEmit', '--pretty', 'false', '--listFiles', '-p', '.']
  const tsc = spawnSync(process.execPath, args, { cwd: pathBase, encoding: 'utf8', maxBuffer: 2 ** 28 })
  const entries = tsc.stdout.split(/\r?\n(?! )/)
  const errors = entries.filter((entry) => /(^|: )error TS\d+/.test(entry))
  if (tsc.status !== 0 && errors.length === 0) {
    throw new VarveError('E_TYPES_SETUP', `The compiler failed: ${tsc.error?.message ?? tsc.stderr + tsc.stdout}`)
  }
  const compiled = new Set(entries.map((entry) => resolve(pathBase, entry)))
  if (
    errors.length === 0 &&
    ![join(pathBase, '.varve/types.d.ts'), ...standIns.keys()].every(
      (file) => compiled.has(file) || file.endsWith('js'),
    )
  ) {
    throw new VarveError('E_TYPES_SETUP', 'The generated types are not part of the compilation.', {
      file: join(pathBase, 'tsconfig.json'),
      hint: 'Add ".varve/**/*" to "include".',
    })
  }

  const replaced = new Set([...standIns.values()].flatMap(({ original, replaces }) => (replaces ? original : [])))
  return errors.flatMap((error) => {
    const [, path = '', line, rest] = /^(.+?)\((\d+),\d+\)(.*)$/s.exec(error) ?? []
    const standIn = standIns.get(resolve(pathBase, path))
    if (!standIn) return replaced.has(resolve(pathBase, path)) ? [] : error
    return relative(pathBase, standIn.original) + (standIn.replaces ? error.slice(path.length) : `(${line},1)${rest}`)
  })
}

function compilerOf(pathBase: string): string {
  try {
    return join(dirname(createRequire(join(pathBase, 'index.js')).resolve('typescript/package.json')), 'bin/tsc')
  } catch {
    throw new VarveError('E_TYPES_SETUP', 'TypeScript is not installed.', {
      hint: 'Run: npm install --save-dev typescript',
    })
  }
}
