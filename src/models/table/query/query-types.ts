import type { Entity } from '../entity/entity.ts'
import type { Numeric, Property, RelationName, Shape, ValueOf } from '../types.ts'

type Aggregate<S extends Shape> =
  { count: '*' | Property<S> } | { sum: Numeric<S> } | { avg: Numeric<S> } | { min: Property<S> } | { max: Property<S> }

/** Aggregates by the names that they have in the result. */
export type Aggregates<S extends Shape> = Readonly<Record<string, Aggregate<S>>>

type Aggregated<S extends Shape, Definition> = Definition extends { count: unknown }
  ? number
  : Definition extends { avg: unknown }
    ? number | null
    : ValueOf<S, Definition[keyof Definition]> | null

type Aliases<Items> = Items extends string ? never : keyof Items

/** The values that the arguments of `select()` ask for. */
export type Picked<S extends Shape, Items> = { [Name in Extract<Items, string>]: ValueOf<S, Name> } & {
  [Name in Aliases<Items>]: Aggregated<S, Extract<Items, Record<Name, unknown>>[Name]>
}

export type Selected<S extends Shape, Result, Items> = [Aliases<Items>] extends [never]
  ? Picked<S, Items> & Omit<Result, Property<S>>
  : Picked<S, Items>

/** A result without the members of entities. */
export type Plain<S extends Shape, Result> = Result extends { toJSON: Entity['toJSON'] }
  ? Pick<Result, keyof Result & (Property<S> | RelationName<S>)>
  : Result
