import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { App } from 'varve'
import { afterAll } from 'vitest'
import { Output } from '../../src/console/output.ts'
import { runCommand } from '../../src/console/run-command.ts'
import { OPEN } from '../../src/database/database.ts'
import { readSchema } from '../../src/schema/read.ts'
import { createProject, run } from '../support/app.js'
import { writeFiles } from '../support/files.js'
import { root } from '../support/suite.js'

// Two projects on one database would otherwise record the same name within a second.
let steps = 0
const apps = []
afterAll(() => Promise.all(apps.splice(0).map((app) => app.close())))

/**
 * An app that has not booted, as a command finds it. `command(line)` runs one in this process and gives `{ code, text }`.
 * `files` is a project's folder, or the files of a new one.
 */
export function openApp(connections, files, bundles = ['./bundles/app']) {
  const pathBase = typeof files === 'string' ? files : createProject({ 'bundles/app/.keep': '', ...files }, bundles)
  const config = { database: { connections }, loggers: { default: { level: 'warn' } } }
  const app = new App(bundles, { pathBase, env: 'test', config })
  apps.push(app)
  const command = async (line) => {
    let text = ''
    const stream = { write: (chunk) => (text += chunk) }
    const [name, ...args] = line.split(' ')
    return { code: await runCommand(app, name, args, new Output(stream, stream)), text }
  }
  return Object.assign(app, {
    command,
    /** Runs db:diff and db:migrate, and gives the migration's source. */
    async evolve(flags = '--bundle app --allow-destructive') {
      const { text } = await command(`db:diff ${flags} --name step_${++steps}`)
      const file = /Created (\S+)/.exec(text)?.[1]
      const source = file && readFileSync(join(pathBase, file), 'utf8')
      await command('db:migrate').catch((error) => {
        throw new Error(`${error.message}\n${source}`)
      })
      return source
    },
    schema: async (name) =>
      (await readSchema(app.database[OPEN](name))).filter((table) => table.name !== 'varve_migrations'),
  })
}

export const NO_DIFFERENCE = { code: 0, text: 'The database matches the models.\n' }

const IMPORTS = "import { TableModel, column, belongsTo, hasMany, manyToMany, override } from 'varve'\n"

/** The files of some table models, from the source of their definitions. */
export const models = (definitions, bundle = 'app') =>
  Object.fromEntries(
    Object.entries(definitions).map(([name, text]) => [
      `bundles/${bundle}/models/${name}Model.js`,
      `${IMPORTS}export default ${text.startsWith('override') ? text : `class extends TableModel(${text}) {}`}`,
    ]),
  )

/** A schema in which the order of columns, indexes and keys does not show. */
export const unordered = (tables) =>
  tables.map((table) => {
    const sorted = (items) => items.map((item) => JSON.stringify(item)).sort()
    return {
      ...table,
      columns: sorted(table.columns),
      indexes: sorted(table.indexes),
      foreignKeys: sorted(table.foreignKeys),
    }
  })

/** What the type checker says of a project that works with the given database. */
export async function typeCheck(project, url) {
  const { compilerOptions } = JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8'))
  const tsconfig = { compilerOptions: { ...compilerOptions, paths: undefined }, include: ['bundles', '.varve/*'] }
  writeFiles(project, { 'tsconfig.json': JSON.stringify(tsconfig) })
  for (const name of ['typescript', '@types'])
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name))
  const { stdout, stderr } = await run(project, ['types:check'], { env: { DATABASE_URL: url } })
  return (stdout + stderr).trim()
}

export const read = (app, file) => readFileSync(join(app.pathBase, 'bundles/app', file), 'utf8')
