import { spawnSync } from 'node:child_process'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { createProject } from '../support/app.js'
import { root } from '../support/suite.js'

const compilerOptions = {
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
  strict: true,
  allowJs: true,
  allowImportingTsExtensions: true,
  erasableSyntaxOnly: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  noEmit: true,
}

/** A project with TypeScript installed and set up as in a created app. */
export function typedProject(files, bundles) {
  const tsconfig = JSON.stringify({ compilerOptions, include: ['bundles', 'config', '.varve/**/*'] })
  const project = createProject({ 'tsconfig.json': tsconfig, ...files }, bundles)
  for (const name of ['typescript', '@types']) {
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name))
  }
  return project
}

/** What an editor would mark: the errors of the compiler alone. */
export function editorErrors(project) {
  return spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { cwd: project, encoding: 'utf8' }).stdout
}
