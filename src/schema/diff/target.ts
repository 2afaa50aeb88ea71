import { VarveError } from '../../support/errors.ts'
import type { SchemaDialect } from '../dialects/dialect.ts'
import {
  type Column,
  type ForeignKey,
  type Index,
  isInteger,
  named,
  sameMembers,
  sameNames,
  type Table,
} from '../schema.ts'
import { describeType, isWidening, sameDefault, sameForeignKey, sameIndex, sameType } from './compare.ts'
import type { PastMigrations } from './past-migrations.ts'
import type { Owned, WantedColumn, WantedTable } from './wanted.ts'

export interface Scope {
  /** The only bundle whose differences count. */
  readonly bundle?: string | undefined
  readonly allowDestructive?: boolean | undefined
}

/** Works out the schema that one migration should leave: the live one, with the changes that are within its scope. */
export class Target {
  readonly tables: Table[]
  /** Steps that can lose data and were left out, and steps that cannot be written at all. */
  readonly withheld: string[] = []
  readonly manual: string[] = []
  readonly #wanted: readonly WantedTable[]
  readonly #dialect: SchemaDialect
  readonly #scope: Scope
  readonly #past: PastMigrations

  constructor(
    live: readonly Table[],
    wanted: readonly WantedTable[],
    dialect: SchemaDialect,
    scope: Scope,
    past: PastMigrations,
  ) {
    this.#past = past
    this.#wanted = wanted
    this.#dialect = dialect
    this.#scope = scope
    const kept = live.map((table) => {
      const model = named(wanted, table.name)
      return model && !table.view ? this.#changed(table, model) : table
    })
    const made = wanted
      .filter((table) => !named(live, table.name) && this.#owns(table))
      .map((table) => this.#made(table))
    this.tables = [...kept, ...made]
    this.#checkFoundations()
  }

  /** Throws if the bundle builds on a table or a column that another bundle has yet to make. */
  #checkFoundations(): void {
    for (const table of this.#wanted) {
      const needs = [
        ...table.columns.filter(this.#owns).map(() => [table.name, []] as const),
        ...table.indexes.filter(this.#owns).map(({ columns }) => [table.name, columns] as const),
        ...table.foreignKeys
          .filter(this.#owns)
          .flatMap((key) => [[table.name, key.columns] as const, [key.table, key.references] as const]),
      ]
      for (const [name, columns] of needs) {
        const present = named(this.tables, name)
        const column = columns.find((each) => !named(present?.columns, each))
        if (present && column === undefined) continue
        const model = named(this.#wanted, name)
        const bundle = (present ? named(model?.columns, column ?? '') : model)?.bundle
        const what = present ? `column "${name}.${column}"` : `table "${name}"`
        throw new VarveError(
          'E_SCHEMA_ORDER',
          `The bundle "${this.#scope.bundle}" builds on the ${what}, which is not there yet.`,
          {
            hint: `First run db:diff --bundle ${bundle}, and then db:migrate.`,
          },
        )
      }
    }
  }

  readonly #owns = ({ bundle }: Owned<object>): boolean => bundle === (this.#scope.bundle ?? bundle)

  #made(model: WantedTable): Table {
    const blank = { ...model, columns: [], indexes: [], foreignKeys: [] }
    const table = this.#changed(blank, model)
    // The key serves one direction of a junction, and this index the other.
    const back = model.isJunction ? model.foreignKeys.slice(1).map(({ columns }) => ({ columns, unique: false })) : []
    return { ...table, indexes: [...table.indexes, ...back] }
  }

  #changed(table: Table, model: WantedTable): Table {
    const isKeeper = model.keepers.some((bundle) => this.#owns({ bundle })) && !model.isJunction
    const columns = [
      ...table.columns.flatMap((had) => {
        const column = named(model.columns, had.name)
        if (column) return this.#owns(column) ? this.#altered(table.name, had, column) : had
        return this.#mayDrop(model, had.name) && this.#allows(`drop column ${table.name}.${had.name}`) ? [] : had
      }),
      ...model.columns.filter(({ name }) => !named(table.columns, name)).flatMap((column) => this.#added(column)),
    ]
    // What is on a column whose drop was withheld stays with it.
    const stays = (item: Index | ForeignKey) =>
      (!isKeeper && item.columns.every((name) => named(columns, name))) ||
      item.columns.some((name) => named(columns, name) && !named(model.columns, name))
    const isUnmapped = (key: ForeignKey) =>
      !named(this.#wanted, key.table) && key.columns.every((name) => named(columns, name))
    const isSameKey = (a: ForeignKey, b: ForeignKey) => sameForeignKey(a, b, this.#dialect)
    const isRedeclared = (key: ForeignKey) => model.foreignKeys.find((other) => sameNames(other.columns, key.columns))
    const keepsKey = (key: ForeignKey) => {
      const successor = isRedeclared(key)
      return successor ? !this.#owns(successor) : stays(key) || isUnmapped(key)
    }
    return {
      ...table,
      columns,
      ...this.#key(table, model, columns),
      indexes: this.#reconciled(table.indexes, model.indexes, sameIndex, stays),
      foreignKeys: this.#reconciled(table.foreignKeys, model.foreignKeys, isSameKey, keepsKey),
    }
  }

  #added(column: WantedColumn): Column[] {
    const { original, unsigned } = column
    if (this.#owns(column)) return [column]
    return original && this.#owns(original)
      ? [{ ...original, unsigned: isInteger(original) ? unsigned : undefined }]
      : []
  }

  /** Migrations run in bundle order, so no bundle can drop a column that a later one's migration makes or changes. */
  #mayDrop({ name, keepers, isJunction }: WantedTable, column: string): boolean {
    const { bundle } = this.#scope
    if (isJunction || bundle === undefined) return !isJunction
    const last = this.#past.lastToTouch(name, column)
    const place = (alias: string | undefined) => this.#past.order.indexOf(alias as string)
    // A bundle that no longer has a part in the model still answers for what it did to the table.
    if (last === bundle) return keepers.some((keeper) => place(keeper) <= place(last))
    return keepers.includes(bundle) && place(bundle) > place(last)
  }

  #reconciled<Item>(
    had: readonly Item[],
    wanted: readonly Owned<Item>[],
    isSame: (a: Item, b: Item) => boolean,
    stays: (item: Item) => boolean,
  ) {
    const items = had.filter((item) => wanted.some((other) => isSame(item, other)) || stays(item))
    for (const item of wanted) if (this.#owns(item) && !items.some((other) => isSame(item, other))) items.push(item)
    return items
  }

  #altered(table: string, had: Column, column: WantedColumn): Column {
    const place = `${table}.${had.name}`
    const isSameType = sameType(had, column, this.#dialect)
    if (Boolean(had.generated) !== Boolean(column.generated)) {
      this.manual.push(`${column.generated ? 'start' : 'stop'} counting up ${place}`)
      return had
    }
    if (had.computed || (isSameType && had.nullable === column.nullable && sameDefault(had, column, this.#dialect)))
      return had
    if (isSameType) return { ...had, nullable: column.nullable, default: column.default, comment: column.comment }
    const [from, to] = [had, column].map((each) => this.#dialect.stored(each)) as [Column, Column]
    const isSafe =
      isWidening(from, to) || this.#allows(`change ${place} from ${describeType(from)} to ${describeType(to)}`)
    return isSafe ? column : had
  }

  #key(table: Table, model: WantedTable, columns: readonly Column[]): Pick<Table, 'key' | 'keyName'> | undefined {
    const isSame = model.isJunction || sameMembers(table.key, model.key)
    if (isSame || !this.#owns(model)) return undefined
    const isCounted = (name: string) => named(table.columns, name)?.generated && named(columns, name)
    if (![...table.key, ...model.key].some(isCounted)) return { key: model.key, keyName: undefined }
    this.manual.push(`change the primary key of ${table.name}, which is counted up, to (${model.key.join(', ')})`)
    return undefined
  }

  #allows(step: string): boolean {
    if (!this.#scope.allowDestructive) this.withheld.push(step)
    return this.#scope.allowDestructive ?? false
  }
}
