import { Markup } from '../../../support/markup.ts'
import { own } from '../../../support/objects.ts'
import { locate } from '../../faults.ts'
import { FILTERS, FUNCTIONS, TESTS } from '../library/index.ts'
import * as attributes from './attributes.ts'
import { escapeValue, PRINTERS } from './escaping.ts'
import { Loop } from './loop.ts'
import * as operators from './operators.ts'
import * as values from './values.ts'

/** What compiled code can call, by these names. */
export const HELPERS = {
  ...attributes,
  ...operators,
  ...values,
  escapeValue,
  locate,
  own,
  Loop,
  Markup,
  filters: FILTERS,
  functions: FUNCTIONS,
  printers: PRINTERS,
  tests: TESTS,
}
