import type { Column } from '../schema.ts'
import { describeType } from './compare.ts'
import type { Step } from './steps.ts'

/** The sign is told only where it is what changes, since every database's foreign keys are given one. */
function describeColumn(column: Column, other: Column): string {
  const unsigned = !other.unsigned && column.unsigned
  const { nullable, default: initial } = column
  const text = typeof initial === 'object' ? ('sql' in initial ? initial.sql : JSON.stringify(initial.value)) : initial
  return `${describeType({ ...column, unsigned })}${nullable ? '' : ' not null'}${text ? ` default ${text}` : ''}`
}

/** A step in words, or nothing for one that only makes way for another. */
export function describeStep(step: Step): string | undefined {
  const verb = step.kind.replace(/[A-Z].*/, '')
  const { table } = step
  const on = (columns: readonly string[]) => `${table} (${columns.join(', ')})`
  if (step.kind === 'renameColumn') return `rename column ${table}.${step.from} to ${step.to}`
  if (step.kind === 'alterColumn') {
    return `change ${table}.${step.column.name} from ${describeColumn(step.had, step.column)} to ${describeColumn(step.column, step.had)}`
  }
  if ('column' in step) return `${verb} column ${table}.${step.column.name}`
  if ('columns' in step) return `${verb} primary key on ${on(step.columns)}`
  if ('index' in step) return `${verb} ${step.index.unique ? 'unique ' : ''}index on ${on(step.index.columns)}`
  if (!('key' in step)) return `${verb} table ${table}`
  const { columns, onDelete, onUpdate } = step.key
  const actions = `${onDelete ? ` on delete ${onDelete}` : ''}${onUpdate ? ` on update ${onUpdate}` : ''}`
  return step.isInTheWay ? undefined : `${verb} foreign key from ${on(columns)} to ${step.key.table}${actions}`
}
