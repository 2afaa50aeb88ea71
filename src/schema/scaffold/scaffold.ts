import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { OPEN, OPTIONS } from '../../database/database.ts'
import { resolveNaming } from '../../models/table/mapping/naming.ts'
import { writeFileAtomic } from '../../support/atomic-file.ts'
import { suggest, VarveError } from '../../support/errors.ts'
import { readTextFile } from '../../support/text-file.ts'
import { mappedTables } from '../models.ts'
import { readSchema, schemaDialectOf, withoutPrefix } from '../read.ts'
import { isIdentifier } from '../source.ts'
import { controllerSource, routeLines, SHARED } from './controller-source.ts'
import { fittedToRows } from './misfits.ts'
import { modelSource } from './model-source.ts'
import { claim, type Plan, planModels, takenOf } from './plan.ts'
import { relationsOf } from './relations.ts'
import { type Resource, resourceOf } from './resource.ts'
import { withRoutes } from './routes-file.ts'
import { templateSources } from './template-source.ts'

export interface ScaffoldOptions {
  readonly bundle: string
  readonly connection?: string | undefined
  readonly tables?: readonly string[] | undefined
  readonly crud?: boolean | undefined
  readonly force?: boolean | undefined
  /** Hears of each file, and of what else there is to know. */
  report(outcome: 'Created' | 'Replaced' | 'Updated' | 'Kept', file: string): void
  note(text: string): void
}

const BOOKKEEPING = /^(varve_|knex_migrations)/

/** Plans for the tables to write, and for all that will have a model afterwards. */
async function survey(app: Application, { bundle, connection: name, tables: asked, note }: ScaffoldOptions) {
  const connection = app.database[OPEN](name)
  const fold = (table: string) => (schemaDialectOf(connection).ignoresCase.tables ? table.toLowerCase() : table)
  const isTable = (schema: { name: string } | undefined, table: string) =>
    schema !== undefined && fold(withoutPrefix(connection.prefix, schema.name)) === fold(table)
  const mapped = (await mappedTables(app)).filter(({ schema }) => schema.connection === connection.name)
  const tables = (await readSchema(connection)).filter(
    (table) => table.columns.length > 0 && !BOOKKEEPING.test(table.name),
  )
  const plans = planModels(
    tables,
    (table) => mapped.find(({ schema }) => isTable(schema, table.name)),
    app.registry.names('models'),
  )

  const find = (wanted: string) => {
    const matches = plans.filter(({ table }) =>
      [table.name, connection.prefix + table.name].some((each) => each.toLowerCase() === wanted.toLowerCase()),
    )
    const plan = matches.find(({ table }) => table.name === wanted) ?? matches[0]
    if (plan) return plan
    const hint = suggest(
      wanted,
      tables.map((table) => table.name),
    )
    throw new VarveError('E_TABLE_NOT_FOUND', `The connection "${connection.name}" has no table "${wanted}".`, { hint })
  }
  const isImplied = ({ table, existing }: Plan) =>
    !existing &&
    mapped.some(({ schema }) => [schema.history, ...schema.junctions].some((part) => isTable(part, table.name)))
  const chosen = [...new Set(asked?.map(find) ?? plans.filter((plan) => !isImplied(plan)))].filter(
    ({ table, existing }) => {
      const isElsewhere = existing && (existing.bundles[0] !== bundle || !isIdentifier(existing.model))
      if (isElsewhere)
        note(`Skipped ${table.name}: the model ${existing.model} of the bundle "${existing.bundles[0]}" maps it.`)
      return !isElsewhere
    },
  )
  return {
    connection: connection.name,
    chosen,
    related: plans.filter((plan) => plan.existing || chosen.includes(plan)),
  }
}

/** Writes a model for each table of a database into a bundle's folder, and with `crud` the pages to edit it. */
export async function scaffold(app: Application, folder: string, options: ScaffoldOptions): Promise<void> {
  const { force, report, note } = options
  const { connection, chosen, related } = await survey(app, options)
  if (chosen.length === 0) return note(`The connection "${connection}" has no tables to write models for.`)
  const write = (name: string, source: string) => {
    // A JavaScript file of the same name would be the same class.
    const file = join(folder, name)
    const present = [file, file.replace(/\.ts$/, '.js')].find(existsSync)
    if (present && !(force && present === file)) return report('Kept', present)
    writeFileAtomic(file, source)
    report(present ? 'Replaced' : 'Created', file)
  }

  const naming = resolveNaming(app.database[OPTIONS](connection).naming)
  const elsewhere = connection === app.database.default ? undefined : connection
  const fitted: Plan[] = []
  for (const plan of chosen) {
    const own = { ...plan, table: await fittedToRows(app.database[OPEN](connection), plan.table) }
    write(`models/${plan.model}Model.ts`, modelSource(own, relationsOf(plan, related), naming, elsewhere))
    fitted.push(own)
  }
  if (!options.crud) return

  const slugs = new Set<string>()
  // A controller of the same name would hide another bundle's, such as the one for errors, or replace the user's own.
  const others = app[SOURCES].layers
    .all('controllers')
    .filter(({ bundle, file }) => bundle !== options.bundle || !readTextFile(file).includes("from './crud.ts'"))
  const taken = takenOf(others.map(({ name }) => name))
  const resources = fitted.map((plan) =>
    resourceOf(plan, claim(taken, plan.model, `${plan.model}Crud`), slugs, plan.existing !== undefined && !force),
  )
  write('controllers/crud.ts', SHARED)
  for (const resource of resources) {
    write(`controllers/${resource.controller}Controller.ts`, controllerSource(resource))
    for (const [name, source] of Object.entries(templateSources(resource))) {
      write(`templates/controllers/${resource.controller}/${name}.twig`, source)
    }
  }
  addRoutes(app[SOURCES].stack.get(options.bundle).routesFile ?? join(folder, 'routes.ts'), resources, options)
  note('The pages are open to everyone. Add a middleware to their routes before you deploy.')
}

/** The routes file is only ever added to. */
function addRoutes(file: string, resources: Resource[], { report, note }: ScaffoldOptions): void {
  const before = existsSync(file) ? readTextFile(file) : undefined
  const after = withRoutes(resources, before)
  if (after === undefined)
    note([`Add these routes to ${file}:`, ...resources.flatMap((each) => routeLines(each, 'app'))].join('\n  '))
  if (after === undefined || after === before) return
  writeFileAtomic(file, after)
  report(before === undefined ? 'Created' : 'Updated', file)
}
