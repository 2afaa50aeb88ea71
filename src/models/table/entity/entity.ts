import { type InspectOptions, inspect } from 'node:util'
import type { Dictionary } from '../../../support/objects.ts'
import { fillableFields, fromInput, sentFor } from '../columns/input.ts'
import { problemsWith } from '../columns/rules.ts'
import type { Repository } from '../repository.ts'
import type { Changes, JunctionName, Key, Loaded, LooseShape, Path, Property, Row, Shape, Target } from '../types.ts'
import { changedFields, type Item, isNew, storedValue, TABLE, Tracked } from './state.ts'
import { dropUnsavedSlots } from './unsaved.ts'

/** Entities of a related model, or their keys. */
export interface Members<S extends Shape, Name> extends ReadonlyArray<Row<Target<S, Name>> | Key<Target<S, Name>>> {}

const asItem = (entity: object) => entity as Item
const modelOf = (entity: object) => asItem(entity)[TABLE].model as Repository

/** The fields that saving would check: for a new entity, all that are not filled in for it. */
export function fieldsToCheck(entity: Item) {
  if (!isNew(entity)) return changedFields(entity)
  return entity[TABLE].fields.filter(({ property, readOnly, generated, defaultSql, auto }) =>
    entity[property] === undefined ? !(readOnly || generated || defaultSql || auto) : !readOnly,
  )
}

/**
 * One row of a table model. Its columns and its loaded relations are plain properties.
 *
 * @example
 * class Post extends Entity {
 *   declare slug: string
 *   get url() { return `/posts/${this.slug}` }
 * }
 */
export class Entity<S extends Shape = LooseShape> extends Tracked {
  /** Inserts or updates this entity and those related to it. Resolves to `false` if a hook cancelled. */
  save(): Promise<boolean> {
    return modelOf(this).save(this as never)
  }

  /** Resolves to `false` if a hook cancelled. */
  delete(): Promise<boolean> {
    return modelOf(this).delete(this as never)
  }

  /** Reads the row again, and forgets changes and loaded relations. */
  async refresh(): Promise<this> {
    await modelOf(this).refresh(this as never)
    return this
  }

  /**
   * @example
   * const { author } = await post.load('author', 'comments.author')
   */
  async load<const Paths extends string>(...paths: Path<S, Paths>[]): Promise<Loaded<S, Paths> & this> {
    await modelOf(this).load([this as never], ...(paths as string[]))
    return this as never
  }

  /** Adds to a `manyToMany`. What is already attached stays as it is. */
  attach<Name extends JunctionName<S>>(relation: Name, members: Members<S, Name>): Promise<void> {
    return modelOf(this).attach(this as never, relation, members as never)
  }

  detach<Name extends JunctionName<S>>(relation: Name, members: Members<S, Name>): Promise<void> {
    return modelOf(this).detach(this as never, relation, members as never)
  }

  /** Makes a `manyToMany` hold exactly these. */
  sync<Name extends JunctionName<S>>(relation: Name, members: Members<S, Name>): Promise<void> {
    return modelOf(this).sync(this as never, relation, members as never)
  }

  /**
   * Takes the fillable columns, or only those named, from raw input. Anything else in the input is ignored.
   *
   * @example
   * await post.fill(this.request.body, 'title', 'body').save()
   */
  fill(input: unknown, ...only: Property<S>[]): this {
    const entity = asItem(this)
    for (const field of fillableFields(entity[TABLE], only)) {
      const sent = sentFor(field, input)
      if (sent !== undefined) entity[field.property] = fromInput(field, sent)
    }
    return this
  }

  /** A message for each property that would stop `save()`. Empty if all is well. */
  validate(): { [Name in Property<S>]?: string } {
    return (problemsWith(fieldsToCheck(asItem(this)), asItem(this)) ?? {}) as never
  }

  /** What `save()` would write: `{ title: { from: 'Old', to: 'New' } }`. */
  changes(): Changes<S> {
    return changesOf(asItem(this)) as Changes<S>
  }

  /** Undoes what has not been saved. */
  revert(): this {
    const entity = asItem(this)
    if (isNew(entity)) return this
    for (const field of entity[TABLE].fields) {
      if (field.property in entity) entity[field.property] = storedValue(entity, field)
    }
    dropUnsavedSlots(entity)
    return this
  }

  /** A new entity with the same values, but for the key, the automatic times and the relations. */
  copy(): Row<S> {
    return modelOf(this).copy(this as never) as never
  }

  /** The columns that are not hidden, and the loaded relations. A bigint becomes text, and binary data base64. */
  toJSON(): Dictionary {
    return toJson(asItem(this))
  }

  // The relations are accessors, which the console would show without their values.
  [inspect.custom](depth: number | null, options: InspectOptions): string {
    const name = asItem(this)[TABLE].modelName
    return depth !== null && depth < 0
      ? `[${name}]`
      : `${name} ${inspect({ ...this }, { ...options, depth: Math.min(depth ?? 8, 8) })}`
  }
}

export function changesOf(entity: Item): Dictionary {
  const changes = changedFields(entity).map((field) => [
    field.property,
    { from: storedValue(entity, field), to: entity[field.property] },
  ])
  return Object.fromEntries(changes)
}

// The entities being serialized, so that a relation which leads back to one of them is left out.
let ancestors: readonly unknown[] = []

function toJson(entity: Item): Dictionary {
  const json: Dictionary = {}
  const { relations } = entity[TABLE]
  const outer = ancestors
  const nested = (related: Entity | null) => related?.toJSON() ?? null
  ancestors = [...outer, entity]
  try {
    for (const [name, value] of Object.entries(entity)) {
      if (value === undefined || entity[TABLE].find(name)?.hidden || ancestors.includes(value)) continue
      if (!relations.has(name)) json[name] = toJsonValue(value)
      else if (!Array.isArray(value)) json[name] = nested(value as Entity)
      else if (!value.some((related) => ancestors.includes(related))) json[name] = value.map(nested)
    }
  } finally {
    ancestors = outer
  }
  return json
}

function toJsonValue(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  return Buffer.isBuffer(value) ? value.toString('base64') : value
}
