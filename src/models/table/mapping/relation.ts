export type ReferentialAction = 'cascade' | 'set null' | 'set default' | 'restrict' | 'no action'

/** One name, or several for a composite key. */
export type Names = string | readonly string[]

export interface KeyOptions {
  /** The properties that point at the other row. */
  foreignKey?: Names
  /** The properties that they point at, if not the primary key. */
  references?: Names
}

export interface ConstraintOptions {
  onDelete?: ReferentialAction
  onUpdate?: ReferentialAction
  /** The name of the foreign key constraint, or `false` for none. */
  constraint?: boolean | string
}

export interface JunctionOptions extends Omit<ConstraintOptions, 'constraint'> {
  /** The junction table. */
  through?: string
  /** The junction's columns that point at this model. */
  foreignKey?: Names
  /** The junction's columns that point at the related model. */
  relatedKey?: Names
  /** `false` for a junction with no foreign key constraints. */
  constraint?: boolean
}

export type RelationKind = 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany'

/** A relation as it is declared. It names a model, so it follows overrides. */
export interface Relation<Kind extends RelationKind = RelationKind, Target extends string = string, Key = Names> {
  readonly kind: Kind
  readonly model: Target
  readonly options: KeyOptions & ConstraintOptions & Pick<JunctionOptions, 'through' | 'relatedKey'>
  readonly '~key'?: Key
}

export const RELATION_OPTIONS = 'foreignKey references onDelete onUpdate constraint through relatedKey'.split(' ')

/**
 * This row points at another, through `<relation>Id` unless `foreignKey` says otherwise.
 *
 * @example
 * relations: { author: belongsTo('User', { onDelete: 'cascade' }) }
 */
export function belongsTo<const Target extends string, const Key extends Names = never>(
  model: Target,
  options: KeyOptions & ConstraintOptions & { foreignKey?: Key } = {},
): Relation<'belongsTo', Target, NoInfer<Key>> {
  return { kind: 'belongsTo', model, options }
}

/**
 * One row points at this one, through its `belongsTo` or through `<model>Id`.
 *
 * @example
 * relations: { profile: hasOne('Profile') }
 */
export function hasOne<const Target extends string>(
  model: Target,
  options: KeyOptions = {},
): Relation<'hasOne', Target> {
  return { kind: 'hasOne', model, options }
}

/**
 * Many rows point at this one, through their `belongsTo` or through `<model>Id`.
 *
 * @example
 * relations: { reports: hasMany('Employee', { foreignKey: 'reportsTo' }) }
 */
export function hasMany<const Target extends string>(
  model: Target,
  options: KeyOptions = {},
): Relation<'hasMany', Target> {
  return { kind: 'hasMany', model, options }
}

/**
 * Rows that are linked through a junction table: `post_tag`, with `post_id` and `tag_id`, for Post and Tag.
 *
 * @example
 * relations: { tags: manyToMany('Tag') }
 */
export function manyToMany<const Target extends string>(
  model: Target,
  options: JunctionOptions = {},
): Relation<'manyToMany', Target> {
  return { kind: 'manyToMany', model, options }
}
