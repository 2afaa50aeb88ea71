import { type ForeignKey, type Index, named, type Table } from '../schema.ts'
import { call, indent, literal, oneOrMany } from '../source.ts'
import { columnSource, defaultSource, filler } from './column-source.ts'
import { nameToWrite } from './names.ts'
import { fillsNulls, type Step } from './steps.ts'

function indexSource(table: string, index: Index): string {
  const name = nameToWrite(table, index)
  return index.unique
    ? call('table.unique', index.columns, { indexName: name })
    : call('table.index', index.columns, name)
}

function foreignKeySource(table: string, key: ForeignKey): string {
  const chain = [
    call('table.foreign', oneOrMany(key.columns), nameToWrite(table, key)),
    call('references', oneOrMany(key.references)),
    call('inTable', key.table),
    key.onDelete && call('onDelete', key.onDelete),
    key.onUpdate && call('onUpdate', key.onUpdate),
  ]
  return chain.filter(Boolean).join('.')
}

function tableSource({ name, comment, columns, key, indexes, foreignKeys }: Table): string[] {
  const isCounted = key.length === 1 && named(columns, key[0] ?? '')?.generated
  return [
    ...columns.map(columnSource),
    ...(key.length > 0 && !isCounted ? [call('table.primary', key, { constraintName: keyName(name) })] : []),
    ...indexes.map((index) => indexSource(name, index)),
    ...foreignKeys.map((foreign) => foreignKeySource(name, foreign)),
    ...(comment ? [call('table.comment', comment)] : []),
  ]
}

/** The name of a primary key, unless it is the one that knex would give it. That of a table in a schema is not valid. */
function keyName(table: string, name = `${table.split('.').at(-1)}_pkey`): string | undefined {
  return name === `${table}_pkey` ? undefined : name
}

function linesOf(step: Step): string[] {
  const { table } = step
  switch (step.kind) {
    case 'createTable':
      return tableSource(step.definition)
    case 'dropTable':
      return []
    case 'renameColumn':
      return [call('table.renameColumn', step.from, step.to)]
    case 'addColumn': {
      const first = step.isConstrained ? undefined : filler(step.column)
      if (!first) return [columnSource(step.column)]
      return [
        '// The default is only for the rows that are there.',
        columnSource({ ...step.column, default: first }),
        `${columnSource(step.column)}.alter({ alterType: false })`,
      ]
    }
    case 'alterColumn':
      return [`${columnSource(step.column)}.${call('alter', { alterType: step.keepsType ? false : undefined })}`]
    case 'dropColumn':
      return [call('table.dropColumn', step.column.name)]
    case 'addKey':
      return [call('table.primary', step.columns, { constraintName: keyName(table, step.name) })]
    case 'dropKey':
      return [call('table.dropPrimary', keyName(table, step.name))]
    case 'addIndex':
      return [indexSource(table, step.index)]
    case 'dropIndex':
      return [
        call(
          step.index.unique ? 'table.dropUnique' : 'table.dropIndex',
          step.index.columns,
          nameToWrite(table, step.index),
        ),
      ]
    case 'addForeignKey':
      return [foreignKeySource(table, step.key)]
    case 'dropForeignKey': {
      const note = step.isInTheWay ? ' // It is in the way, and comes back below.' : ''
      return [call('table.dropForeign', step.key.columns, nameToWrite(table, step.key)) + note]
    }
  }
}

/** Within one `alterTable`, knex adds and alters columns first, whatever the order in which they are written. */
function canFollow(previous: Step | undefined, step: Step): boolean {
  if (previous?.table !== step.table || [previous, step].some(({ kind }) => kind.endsWith('Table'))) return false
  const definesColumn = ({ kind }: Step) => kind === 'addColumn' || kind === 'alterColumn'
  return definesColumn(previous) || !definesColumn(step)
}

/** A column that stops taking null gives its default to the rows that have none. */
function fillSource(step: Step): string[] {
  if (step.kind !== 'alterColumn' || !fillsNulls(step)) return []
  const { table, column } = step
  const update = call('update', column.name, defaultSource(column.default, column))
  return [`await ${call('db', table)}.${call('whereNull', column.name)}.${update}`]
}

function functionSource(name: string, steps: readonly Step[]): string {
  const blocks: [Step, ...Step[]][] = []
  for (const step of steps) {
    if (canFollow(blocks.at(-1)?.at(-1), step)) blocks.at(-1)?.push(step)
    else blocks.push([step])
  }
  const lines = blocks.flatMap((block, index) => {
    const [{ kind, table }] = block
    if (kind === 'dropTable') return `await ${call('db.schema.dropTable', table)}`
    const opening = `await db.schema.${kind === 'createTable' ? kind : 'alterTable'}(${literal(table)}, (table) => {`
    const [, schema] = (kind === 'createTable' && /^(.+)\./.exec(table)) || []
    const container = schema ? [`await ${call('db.schema.createSchemaIfNotExists', schema)}`] : []
    return [
      ...(index > 0 ? [''] : []),
      ...container,
      ...block.flatMap(fillSource),
      opening,
      ...indent(block.flatMap(linesOf)),
      '})',
    ]
  })
  const isSpatial = lines.some((line) => line.includes(", dialect === 'postgres' ? 'geo"))
  const postgis = isSpatial
    ? ["if (dialect === 'postgres') await db.raw('create extension if not exists postgis')", '']
    : []
  const parameters = isSpatial ? 'db: Knex, { dialect }: MigrationContext' : 'db: Knex'
  return [`export async function ${name}(${parameters}) {`, ...indent([...postgis, ...lines]), '}'].join('\n')
}

/** The text of a migration. `connection` is left out for the default one. */
export function migrationSource(up: readonly Step[], down: readonly Step[], connection?: string): string {
  const functions = [functionSource('up', up), functionSource('down', down)]
  const types = functions.some((text) => text.includes('}: MigrationContext) {\n')) ? 'Knex, MigrationContext' : 'Knex'
  const header = connection === undefined ? [] : [`export const connection = ${literal(connection)}`]
  return `${[`import type { ${types} } from 'varve'`, ...header, ...functions].join('\n\n')}\n`
}
