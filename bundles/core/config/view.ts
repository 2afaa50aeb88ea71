export default {
  /** Given to every template, in every language. */
  globals: {},
  filters: {},
  functions: {},
  twig: {},
  /** `tags` (custom delimiters), `trimBlocks`, `lstripBlocks` and `throwOnUndefined`. */
  nunjucks: {},
}
