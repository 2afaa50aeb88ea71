import type { StandardSchemaV1 } from '@standard-schema/spec'
import { OPTIONS } from '../../database/database.ts'
import { VarveError } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'
import { Model } from '../model.ts'
import { copyOf } from './columns/field.ts'
import { inputSchema } from './columns/input.ts'
import type { Members } from './entity/entity.ts'
import { build, isEntityOf, reset } from './entity/factory.ts'
import { describe, type Item, TABLE } from './entity/state.ts'
import { WriteError } from './errors.ts'
import { tableOf } from './mapping/tables.ts'
import { find } from './query/find.ts'
import { FLUSH, type IdentityMap } from './query/identity.ts'
import { readByKey, readRawEntities, readRawRows } from './query/lookup.ts'
import { Query } from './query/query.ts'
import type { Parameters } from './query/raw.ts'
import { loadRelations } from './query/read.ts'
import { SELECTION, selectionOf } from './query/selection.ts'
import type { Conditions, Data, JunctionName, Key, LooseShape, Path, Property, Row, Shape, Values } from './types.ts'
import { createMany, truncate } from './write/bulk.ts'
import { checkOpen, goneError, storedKey } from './write/entities.ts'
import { readVersions, type Version } from './write/history.ts'
import type { JunctionChange } from './write/junction.ts'
import { changeMembers } from './write/members.ts'
import { persist } from './write/persist.ts'
import { flush, remove, track } from './write/unit.ts'
import { upsert } from './write/upsert.ts'

// `in out` keeps the compiler from comparing two models member by member, which would look up every related model.
/** What every table model can do. Nothing found is `null`. */
export class Repository<in out S extends Shape = LooseShape> extends Model {
  declare readonly '~shape': S
  readonly #rebound = new Map<string, this>()

  query(): Query<S> {
    return new Query(selectionOf(tableOf(this)))
  }

  /** Text that cannot be a key, such as `'abc'` for a number, finds nothing. */
  find(key: Key<S> | null): Promise<Row<S> | null> {
    return find(this, key) as Promise<never>
  }

  async findOne(where: Conditions<S>): Promise<Row<S> | null> {
    return this.query().where(where).first()
  }

  async findAll(...where: [where?: Conditions<S>]): Promise<Row<S>[]> {
    return (where.length > 0 ? this.query().where(where[0] as Conditions<S>) : this.query()).all()
  }

  /** A new entity that is not saved yet. For raw input, use `build().fill(input)`. */
  build(data?: Data<S>): Row<S> {
    return track(build(tableOf(this), data)) as never
  }

  async create(data: Data<S>): Promise<Row<S>> {
    const entity = build(tableOf(this), data)
    if (await this.save(entity as never)) return entity as never
    throw new WriteError('E_CANCELLED', `A hook cancelled the insert of ${describe(entity)}.`, { entity })
  }

  /** Inserts all or none, in as few statements as it can. Every entity gets its key. */
  async createMany(rows: readonly Data<S>[]): Promise<Row<S>[]> {
    return createMany(tableOf(this), rows) as Promise<never>
  }

  /** Inserts or updates an entity and those related to it. Resolves to `false` if a hook cancelled. */
  async save(entity: Row<S>): Promise<boolean> {
    const item = this.#own(entity)
    checkOpen(item)
    return !(await persist([item])).has(item)
  }

  async delete(entity: Row<S>): Promise<boolean> {
    return remove(this.#own(entity))
  }

  /** Resolves to the number of rows. An empty condition is an error: see `query().everyRow()`. */
  async updateAll(where: Conditions<S>, values: Partial<Values<S>>): Promise<number> {
    return this.query().where(where).update(values)
  }

  async deleteAll(where: Conditions<S>): Promise<number> {
    return this.query().where(where).delete()
  }

  /**
   * Inserts rows, or updates those that have the same key, or the same values of the unique columns `by`.
   *
   * @example
   * await this.Tag.upsert([{ slug: 'node', name: 'Node' }], { by: ['slug'], update: ['name'] })
   */
  async upsert(
    rows: readonly Partial<Values<S>>[],
    { by, update }: { by?: readonly Property<S>[]; update?: readonly Property<S>[] } = {},
  ): Promise<void> {
    await upsert(tableOf(this), rows, by, update)
  }

  /** Deletes every row, and starts the keys again from 1. */
  async truncate(): Promise<void> {
    await truncate(tableOf(this))
  }

  async refresh(entity: Row<S>): Promise<void> {
    const item = this.#own(entity)
    const [row] = await readByKey(item[TABLE], storedKey(item))
    if (!row) throw goneError(item)
    reset(item, row)
  }

  copy(entity: Row<S>): Row<S> {
    const item = this.#own(entity)
    const { fields, key } = item[TABLE]
    const copied = fields.filter((field) => !key.includes(field) && !field.auto && !field.generated && !field.readOnly)
    const values = copied.map((field) => [field.property, copyOf(field, item[field.property])])
    return this.build(Object.fromEntries(values))
  }

  /** Loads relations for entities that are already there, each with one query. */
  async load<const Paths extends string>(entities: readonly Row<S>[], ...paths: Path<S, Paths>[]): Promise<void> {
    const items = entities.map((entity) => this.#own(entity))
    const query = new Query(selectionOf(tableOf(this, items[0]?.[TABLE].connectionName)))
    await loadRelations(items, query.with(...(paths as string[]))[SELECTION].eager)
  }

  attach<Name extends JunctionName<S>>(entity: Row<S>, relation: Name, members: Members<S, Name>): Promise<void> {
    return this.#changeMembers('attach', entity, relation, members)
  }

  detach<Name extends JunctionName<S>>(entity: Row<S>, relation: Name, members: Members<S, Name>): Promise<void> {
    return this.#changeMembers('detach', entity, relation, members)
  }

  sync<Name extends JunctionName<S>>(entity: Row<S>, relation: Name, members: Members<S, Name>): Promise<void> {
    return this.#changeMembers('sync', entity, relation, members)
  }

  /** The versions of a row, oldest first and the current one last; or those that were valid between two times. */
  async history(key: Key<S>, { from, to }: { from?: Date; to?: Date } = {}): Promise<Version<Row<S>>[]> {
    return readVersions(tableOf(this), key, from, to) as Promise<never>
  }

  /** A row as it was at a time. */
  async asOf(key: Key<S>, time: Date): Promise<Row<S> | null> {
    const versions = await readVersions(tableOf(this), key, time ?? null, time)
    return (versions.at(-1)?.entity ?? null) as never
  }

  /**
   * Entities from SQL of your own.
   *
   * @example
   * await this.raw('select * from posts where author_id in (:authors)', { authors: [1, 2] })
   */
  async raw(sql: string, parameters: Parameters = {}): Promise<Row<S>[]> {
    return readRawEntities(tableOf(this), sql, parameters) as Promise<never>
  }

  /** Plain rows from SQL of your own, under the names that it gives its columns. */
  async rawRows<Result = Dictionary>(sql: string, parameters: Parameters = {}): Promise<Result[]> {
    return readRawRows(tableOf(this), sql, parameters) as Promise<never>
  }

  /**
   * The rules of the columns named, or of all fillable ones, as a Standard Schema that reads form input.
   *
   * @example
   * const values = await this.request.validate(this.Post.rules('title', 'body'))
   */
  rules<Name extends Property<S> = Property<S>>(
    ...properties: Name[]
  ): StandardSchemaV1<unknown, Pick<Values<S>, Name>> {
    return inputSchema(tableOf(this), properties) as never
  }

  /**
   * This model on another connection.
   *
   * @example
   * await this.Post.on('archive').createMany(await this.Post.findAll({ year: 2020 }))
   */
  on(connection: string): this {
    let model = this.#rebound.get(connection)
    if (!model) {
      this.app.database[OPTIONS](connection)
      model = Object.assign(new (this.constructor as new (app: unknown) => this)(this.app), this, { connection })
      this.#rebound.set(connection, model)
    }
    return model
  }

  [FLUSH](identities: IdentityMap): Promise<void> {
    return flush(identities)
  }

  #own(entity: unknown): Item {
    const table = tableOf(this)
    if (isEntityOf(table, entity) && entity[TABLE].connectionName === table.connectionName) return entity
    if (isEntityOf(table, entity) && entity[TABLE].parts.some(({ model }) => model === this)) return entity
    throw new VarveError(
      'E_DATA_INVALID',
      `This is not a ${table.modelName} entity of the connection "${table.connectionName}".`,
      {
        hint: 'To delete by key, use deleteAll(). For plain values, or to copy a row to another connection, use create().',
      },
    )
  }

  async #changeMembers(change: JunctionChange, entity: Row<S>, relation: string, members: unknown): Promise<void> {
    if (await changeMembers(change, this.#own(entity), relation, members)) await this.load([entity], relation)
  }
}
