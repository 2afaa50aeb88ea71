// SQLite keeps a table as the text that made it. This takes that text apart, so that what is not changed stays as it is.

interface Token {
  readonly text: string
  readonly start: number
  readonly end: number
}

/** A constraint. `kind` is its first keyword: `primary`, `not`, `check`, `references`, `foreign`... */
export interface Clause {
  readonly kind: string
  readonly name?: string | undefined
  readonly text: string
}

export interface ColumnDefinition {
  readonly name: string
  readonly type: string
  readonly clauses: readonly Clause[]
  /** The text with its comments, until the column is changed. */
  readonly text?: string | undefined
}

export interface TableDefinition {
  columns: ColumnDefinition[]
  constraints: Clause[]
  /** `without rowid`, `strict`. */
  readonly options: string
}

const TOKEN = /--.*|\/\*[\s\S]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\w$\u0080-\uffff]+|\S/g
const STARTS_CLAUSE = /^(constraint|primary|not|null|unique|check|default|collate|references|generated|as)$/i
const STARTS_CONSTRAINT = /^(constraint|primary|unique|check|foreign)$/i

/** Whatever stands in parentheses is one token, and comments are none. */
function tokensOf(sql: string): Token[] {
  const tokens: Token[] = []
  let [depth, start] = [0, 0]
  for (const { 0: text, index } of sql.matchAll(TOKEN)) {
    if (/^(--|\/\*)/.test(text)) continue
    if (depth === 0) start = index
    depth += text === '(' ? 1 : text === ')' ? -1 : 0
    if (depth === 0) tokens.push({ text: sql.slice(start, index + text.length), start, end: index + text.length })
  }
  return tokens
}

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`
export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase()

export function unquote(text: string): string {
  const mark = text.charAt(0)
  if (mark === '[') return text.slice(1, -1)
  return /["'`]/.test(mark) ? text.slice(1, -1).replaceAll(mark + mark, mark) : text
}

/** The items of the first list in parentheses, and what follows it. */
export function listIn(sql: string): { items: string[]; rest: string } {
  const group = tokensOf(sql).find(({ text }) => text.startsWith('('))
  const inner = group?.text.slice(1, -1) ?? ''
  const commas = tokensOf(inner).filter(({ text }) => text === ',')
  const items = [0, ...commas.map(({ end }) => end)].map((start, index) => inner.slice(start, commas[index]?.start))
  return { items, rest: sql.slice(group?.end) }
}

/** The columns that a key, an index or a foreign key lists. */
export const columnsIn = (sql: string): string[] =>
  listIn(sql).items.map((item) => unquote(tokensOf(item)[0]?.text ?? ''))

/** Whether a piece of SQL names a column, at any depth. */
export const mentions = (sql: string, column: string): boolean =>
  (sql.match(TOKEN) ?? []).some((text) => !text.startsWith("'") && sameName(unquote(text), column))

/** The values that `check (column in ('a', 'b'))` allows, which is how knex writes an enum. */
export function allowedBy({ kind, text }: Clause, column: string): string[] | undefined {
  const [subject, operator, list, ...rest] = kind === 'check' ? tokensOf(listIn(text).items.join()) : []
  if (!subject || !sameName(unquote(subject.text), column) || !/^in$/i.test(operator?.text ?? '')) return undefined
  const values = listIn(list?.text ?? '').items.map((item) => item.trim())
  return rest.length === 0 && values.every((value) => /^'(?:[^']|'')*'$/.test(value)) ? values.map(unquote) : undefined
}

function toClause(text: string): Clause {
  const [first = '', name = '', third = ''] = tokensOf(text).map((token) => token.text)
  if (!sameName(first, 'constraint')) return { kind: first.toLowerCase(), text }
  return { kind: third.toLowerCase(), name: unquote(name), text }
}

export function parseColumn(text: string): ColumnDefinition {
  const [name, ...tokens] = tokensOf(text)
  const word = (index: number) => tokens[index]?.text.toLowerCase() ?? ''
  const continues = (index: number) =>
    /^(not|set|default|always|constraint)$/.test(word(index - 1)) &&
    !(word(index - 2) === 'set' && word(index - 1) === 'default')
  const starts = [...tokens.keys()].filter(
    (index) =>
      STARTS_CLAUSE.test(word(index)) &&
      !continues(index) &&
      word(index - 2) !== 'constraint' &&
      word(index + 1) !== 'deferrable',
  )
  const between = (from: number, to = tokens.length) =>
    from < to ? text.slice(tokens[from]?.start, tokens[to - 1]?.end) : ''
  const clauses = starts.map((start, index) => toClause(between(start, starts[index + 1])))
  return { name: unquote(name?.text ?? ''), type: between(0, starts[0]), clauses, text }
}

export function parseTable(sql: string): TableDefinition {
  const { items, rest } = listIn(sql)
  const isConstraint = (item: string) => STARTS_CONSTRAINT.test(tokensOf(item)[0]?.text ?? '')
  return {
    columns: items.filter((item) => !isConstraint(item)).map(parseColumn),
    constraints: items.filter(isConstraint).map(toClause),
    options: rest,
  }
}

export function printTable(name: string, { columns, constraints, options }: TableDefinition): string {
  const print = ({ name, type, clauses, text }: ColumnDefinition) =>
    text ?? ` ${[quote(name), type, ...clauses.map((clause) => clause.text)].join(' ')}`
  return `create table ${quote(name)} (${[...columns.map(print), ...constraints.map(({ text }) => text)].join(',')})${options}`
}
