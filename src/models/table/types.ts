import type { ColumnType, NumberType } from '../../database/dialects/grammar.ts'
import type { Dictionary } from '../../support/objects.ts'
import type { Models } from '../model.ts'
import type { Column } from './columns/column.ts'
import type { Entity } from './entity/entity.ts'
import type { Relation } from './mapping/relation.ts'

/**
 * What a definition says about types. Other models appear only by name and are looked up in `Models` when a type is
 * needed, which is why two models can refer to each other.
 */
export interface Shape<Columns = unknown, Relations = unknown, Own = unknown, Parent = unknown> {
  columns: Columns
  relations: Relations
  own: Own
  parent: Parent
}

/** Stands for a model that `Models` does not list. */
export type LooseShape = Shape<Dictionary<Column>, Dictionary<Relation>, unknown, undefined>

export type ShapeOf<Model> = Model extends { readonly '~shape': infer S extends Shape } ? S : LooseShape

// Not `Name extends keyof Models`: while `Name` is generic, the compiler would then work out the type of every model.
type ShapeNamed<Name> = ShapeOf<(Models & Dictionary)[Name & string]>

type Inherited<S extends Shape, Part extends keyof Shape> = S[Part] &
  (S['parent'] extends string ? Inherited<ShapeNamed<S['parent']>, Part> : unknown)

type ColumnsOf<S extends Shape> = Inherited<S, 'columns'>
type RelationsOf<S extends Shape> = Inherited<S, 'relations'>

export type Property<S extends Shape> = keyof ColumnsOf<S> & string
export type RelationName<S extends Shape> = keyof RelationsOf<S> & string

/** The properties that can be added up. */
export type Numeric<S extends Shape> = {
  [Name in Property<S>]: ColumnsOf<S>[Name] extends Column<unknown, Exclude<ColumnType, NumberType>> ? never : Name
}[Property<S>]

export type Values<S extends Shape> = {
  -readonly [Name in keyof ColumnsOf<S>]: ColumnsOf<S>[Name] extends Column<infer Value> ? Value : never
}

export type ValueOf<S extends Shape, Name> = Values<S>[Name & keyof Values<S>]

export type Target<S extends Shape, Name> = RelationsOf<S>[Name & keyof RelationsOf<S>] extends { model: infer Model }
  ? ShapeNamed<Model>
  : never

export type JunctionName<S extends Shape> = {
  [Name in RelationName<S>]: RelationsOf<S>[Name] extends { kind: 'belongsTo' | 'hasOne' | 'hasMany' } ? never : Name
}[RelationName<S>]

/** Whether the foreign key of a `belongsTo` is known not to be null. */
type IsCertain<S extends Shape, Name, Key> = ([Key] extends [never] ? `${Name & string}Id` : Key) extends infer Found
  ? Found extends keyof Values<S>
    ? null extends Values<S>[Found]
      ? false
      : true
    : false
  : never

type Held<S extends Shape, Name extends keyof RelationsOf<S>, Item> =
  RelationsOf<S>[Name] extends Relation<infer Kind, string, infer Key>
    ? Kind extends 'hasMany' | 'manyToMany'
      ? Item[]
      : Item | ([Kind, IsCertain<S, Name, Key>] extends ['belongsTo', true] ? never : null)
    : never

type Related<S extends Shape> = {
  -readonly [Name in keyof RelationsOf<S> as string extends Name ? never : Name]?: Held<S, Name, Row<Target<S, Name>>>
}

/** A column may have the name of one of the methods, which is then reached through the model. */
type Methods<S extends Shape> =
  string extends Property<S>
    ? Entity<S>
    : [keyof Entity & Property<S>] extends [never]
      ? Entity<S>
      : Omit<Entity<S>, Property<S>>

/** An entity of a shape. */
export type Row<S extends Shape> = Values<S> & Related<S> & Methods<S> & Inherited<S, 'own'>

/**
 * The entities of a model.
 *
 * @example
 * type Post = EntityOf<PostModel>
 */
export type EntityOf<Model> = Row<ShapeOf<Model>>

/** What `build()` and `create()` take. */
export type Data<S extends Shape> = Partial<Values<S>> & {
  [Name in keyof RelationsOf<S> as string extends Name ? never : Name]?: Held<
    S,
    Name,
    Row<Target<S, Name>> | Data<Target<S, Name>>
  >
}

/**
 * `Given` if it is a path through relations, and otherwise the names that could stand where it goes wrong.
 * Listing every path instead would look up every model, and make those that refer to each other circular.
 */
export type Path<S extends Shape, Given extends string> = string extends Given
  ? Given
  : Given extends Mended<S, Given>
    ? Given
    : Mended<S, Given>

type Mended<S extends Shape, Given> = Given extends `${infer Name extends RelationName<S>}.${infer Rest}`
  ? `${Name}.${Mended<Target<S, Name>, Rest>}`
  : RelationName<S>

/** `Given` if it leads through relations to a column, and otherwise the names that could stand where it goes wrong. */
export type ColumnPath<S extends Shape, Given> = Given extends `${infer Name extends RelationName<S>}.${infer Rest}`
  ? `${Name}.${ColumnPath<Target<S, Name>, Rest>}`
  : Given extends Property<S>
    ? Given
    : Property<S>

export type ValueAt<S extends Shape, Given> = Given extends `${infer Name extends RelationName<S>}.${infer Rest}`
  ? ValueAt<Target<S, Name>, Rest>
  : ValueOf<S, Given>

type Head<Paths> = Paths extends `${infer Name}.${string}` ? Name : Paths
type Tail<Paths, Name> = Paths extends `${Name & string}.${infer Rest}` ? Rest : never

export type TargetAt<S extends Shape, Paths> = Paths extends `${infer Name}.${infer Rest}`
  ? TargetAt<Target<S, Name>, Rest>
  : Target<S, Paths>

/** The relations along some paths, as properties that are certainly there. */
export type Loaded<S extends Shape, Paths> = {
  [Name in Head<Paths> & keyof RelationsOf<S>]: Held<
    S,
    Name,
    Loaded<Target<S, Name>, Tail<Paths, Name>> & Row<Target<S, Name>>
  >
}

/** In a condition, a bigint may also be given as a number, and so may a decimal. */
export type Comparable<Value> = Value extends bigint
  ? bigint | number
  : Value extends string
    ? string extends Value
      ? string | number
      : Value
    : Value

export type Conditions<S extends Shape> = {
  [Name in keyof Values<S>]?: Comparable<Values<S>[Name]> | readonly Comparable<Values<S>[Name]>[]
}

type KeyPart = string | number | bigint | Date | Uint8Array

/** A key, also as the text of a route parameter. A composite key is an object, or an array in the key's order. */
export type Key<S extends Shape> = KeyPart | readonly KeyPart[] | Partial<Values<S>>

export type Changes<S extends Shape> = {
  [Name in keyof Values<S>]?: { from: Values<S>[Name] | undefined; to: Values<S>[Name] }
}
