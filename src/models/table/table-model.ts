import type { Application } from '../../container/services.ts'
import type { Dictionary } from '../../support/objects.ts'
import type { Model } from '../model.ts'
import type { Column } from './columns/column.ts'
import type { Entity } from './entity/entity.ts'
import { DECLARATION, type IndexDefinition, type TableSettings } from './mapping/definition.ts'
import type { Relation } from './mapping/relation.ts'
import type { Query } from './query/query.ts'
import { Repository } from './repository.ts'
import type { Changes, Property, Row, Shape, ShapeOf } from './types.ts'

/** `this` is the model. A hook may be async. One that runs before cancels by returning `false`. */
export interface Hooks<S extends Shape, Own> {
  beforeSelect?(this: Model, query: Query<S>): void
  afterSelect?(this: Model, entities: (Row<S> & Own)[]): void
  beforeSave?(this: Model, entity: Row<S> & Own): void
  afterSave?(this: Model, entity: Row<S> & Own): void
  beforeInsert?(this: Model, entity: Row<S> & Own): void
  afterInsert?(this: Model, entity: Row<S> & Own): void
  beforeUpdate?(this: Model, entity: Row<S> & Own, changes: Changes<S>): void
  afterUpdate?(this: Model, entity: Row<S> & Own, changes: Changes<S>): void
  beforeDelete?(this: Model, entity: Row<S> & Own): void
  afterDelete?(this: Model, entity: Row<S> & Own): void
}

type Nothing = Record<never, never>

/** A shape with a further layer. Of an entity class, only what it adds is taken. */
type Layered<S extends Shape, Columns, Relations, Own> = Shape<
  Omit<S['columns'], keyof Columns> & Columns,
  Omit<S['relations'], keyof Relations> & Relations,
  S['own'] & Omit<Own, keyof Entity | keyof (S['columns'] & S['relations'] & Columns & Relations)>,
  S['parent']
>

interface Definition<Base extends Shape, Columns, Relations, Own> extends TableSettings {
  columns?: Columns
  relations?: Relations
  indexes?: readonly IndexDefinition<NoInfer<Property<Layered<Base, Columns, Relations, unknown>>>>[]
  /** A class that extends `Entity`, or a function that extends the class it is given. */
  entity?:
    | (new () => Own)
    | ((Base: NoInfer<new () => Row<Layered<Base, Columns, Relations, unknown>>>) => new () => Own)
  // The shape leaves out `Own`, which may be inferred after the hooks are. Comparing two shapes that differ would look
  // up the related models, and make those that refer to each other circular.
  hooks?: NoInfer<Hooks<Layered<Base, Columns, Relations, unknown>, Omit<Own, keyof Entity>>>
}

type AnyClass = abstract new (app: never) => object

export interface TableModelStatics extends Pick<typeof Model, 'defaults'> {
  /**
   * A subclass with further columns, relations, indexes, hooks or entity members.
   *
   * @example
   * export default override((Base) => class extends Base.with({ columns: { views: column.int({ default: 0 }) } }) {})
   */
  with<
    Base extends AnyClass,
    Columns extends Dictionary<Column> = Nothing,
    Relations extends Dictionary<Relation> = Nothing,
    Own = unknown,
  >(
    this: Base,
    definition: Definition<ShapeOf<InstanceType<Base>>, Columns, Relations, Own>,
  ): Omit<Base, 'prototype'> &
    (new (
      app: Application,
    ) => Repository<Layered<ShapeOf<InstanceType<Base>>, Columns, Relations, Own>> & InstanceType<Base>)
}

export interface TableModelClass<S extends Shape> extends TableModelStatics {
  new (app: Application): Repository<S>
}

function extend(this: new (app: Application) => object, definition: object): unknown {
  return Object.assign(class extends this {}, { [DECLARATION]: definition, with: extend })
}

/**
 * The base class of a model that maps one table. The model is the repository, and its rows are entities.
 *
 * @example
 * export default class PostModel extends TableModel({
 *   table: 'posts',
 *   columns: { id: column.id(), title: column.string({ maxLength: 200 }), authorId: column.int() },
 *   relations: { author: belongsTo('User') },
 * }) {}
 */
export function TableModel<
  Columns extends Dictionary<Column> = Nothing,
  Relations extends Dictionary<Relation> = Nothing,
  Own = unknown,
  const Parent extends string | undefined = undefined,
>(
  definition: Definition<Shape<Nothing, Nothing, unknown, NoInfer<Parent>>, Columns, Relations, Own> & {
    /** The model whose table shares this one's key. The two tables read and write as one. */
    parent?: Parent
  },
): TableModelClass<Layered<Shape<Nothing, Nothing, unknown, Parent>, Columns, Relations, Own>> {
  return extend.call(Repository, definition) as never
}
