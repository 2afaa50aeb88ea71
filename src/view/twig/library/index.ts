import { calculate, equals, isSame, range } from '../runtime/operators.ts'
import { isCollection, isEmpty, isMapping, isSequence } from '../runtime/values.ts'
import { twigJs } from '../twig-js.ts'
import { COLLECTION_FILTERS, COLLECTION_FUNCTIONS } from './collections.ts'
import { DATE_FILTERS, DATE_FUNCTIONS } from './dates.ts'
import { NUMBER_FILTERS } from './numbers.ts'
import { TEXT_FILTERS } from './text.ts'

/** Built-in filters and functions are called with the render as `this`. */
export const FILTERS = { ...TEXT_FILTERS, ...NUMBER_FILTERS, ...COLLECTION_FILTERS, ...DATE_FILTERS }

export const FUNCTIONS = {
  ...COLLECTION_FUNCTIONS,
  ...DATE_FUNCTIONS,
  range,
  dump: (...values: unknown[]) => twigJs().functions.dump(...values),
}

const isNull = (value: unknown) => value === null || value === undefined
const isDivisible = (value: unknown, divisor: unknown) => equals(calculate('%', value, divisor), 0)

export const TESTS = {
  'divisible by': isDivisible,
  'same as': isSame,
  empty: isEmpty,
  even: (value: unknown) => isDivisible(value, 2),
  odd: (value: unknown) => !isDivisible(value, 2),
  iterable: isCollection,
  mapping: isMapping,
  sequence: isSequence,
  none: isNull,
  null: isNull,
}

/** The names that PHP Twig gives to arguments. */
export const PARAMETERS = {
  filters: {
    batch: 'size fill preserve_keys',
    column: 'name index',
    date: 'format timezone',
    date_modify: 'modifier',
    default: 'default',
    e: 'strategy charset',
    escape: 'strategy charset',
    filter: 'arrow',
    find: 'arrow',
    join: 'glue and',
    json_encode: 'options',
    map: 'arrow',
    number_format: 'decimal decimal_point thousand_sep',
    reduce: 'arrow initial',
    replace: 'from',
    reverse: 'preserve_keys',
    round: 'precision method',
    slice: 'start length preserve_keys',
    sort: 'arrow',
    split: 'delimiter limit',
    striptags: 'allowable_tags',
    trim: 'character_mask side',
    truncate: 'length preserve separator',
  },
  functions: {
    attribute: 'variable attribute arguments',
    block: 'name template',
    cycle: 'values position',
    date: 'date timezone',
    include: 'template variables with_context ignore_missing',
    random: 'values max',
    range: 'low high step',
    source: 'name ignore_missing',
  },
}
