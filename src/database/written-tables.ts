const NAME = /"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|[\p{L}\p{N}_$]+/u.source
const TOKEN = new RegExp(`--.*|/\\*[^]*?\\*/|'(?:[^']|'')*'|(?:${NAME})(?:\\.(?:${NAME}))*|[;,(=]`, 'gu')
const LAST_NAME = new RegExp(`(?:${NAME})$`, 'u')

const wordSet = (words: string) => new Set(words.split(' '))
const HARMLESS = wordSet(
  'select with values table show explain describe desc pragma set use begin start commit end rollback savepoint release',
)
const VERBS = wordSet('insert replace merge update delete truncate drop alter')
const FILLERS = wordSet(
  'or rollback abort replace fail ignore low_priority high_priority delayed quick into from only table view if exists',
)
// `for update`, `do update`, `on duplicate key update`, `on delete cascade` and `insert or replace` name no table.
const NOT_BEFORE_A_VERB = wordSet('for do key on or then')

/**
 * The tables that SQL writes, in lower case and without their schema, or `undefined` if it only reads.
 * The list is empty for a statement that may write and names no table, such as `call`.
 */
export function writtenTables(sql: string): string[] | undefined {
  if (sql.startsWith('select ') && !sql.includes(';')) return undefined
  const tokens = (sql.toLowerCase().match(TOKEN) ?? []).filter((token) => !/^(--|\/\*)/.test(token))
  const tables: string[] = []
  let writes = false
  for (const [index, token] of tokens.entries()) {
    const previous = tokens[index - 1] ?? ';'
    if (previous === ';' && !HARMLESS.has(token) && token !== ';' && token !== '(') writes = true
    if (!VERBS.has(token) || NOT_BEFORE_A_VERB.has(previous)) continue
    let next = index + 1
    // MySQL's `delete p from posts as p`.
    if (token === 'delete' && tokens[next + 1] === 'from') next++
    while (FILLERS.has(tokens[next] ?? '')) next++
    do {
      const name = LAST_NAME.exec(tokens[next] ?? '')?.[0]
      if (name) tables.push(name.replace(/^["`[]|["`\]]$/g, ''))
      next += 2
    } while (tokens[next - 1] === ',')
  }
  return writes || tables.length > 0 ? tables : undefined
}
