import { VarveError } from '../support/errors.ts'

function refuse(text: string, unwritable: RegExp, format: string): void {
  const [character] = unwritable.exec(text) ?? []
  if (character === undefined) return
  const problem = `${JSON.stringify(text)} holds ${JSON.stringify(character)}, which ${format} cannot express.`
  throw new VarveError('E_DEPLOY_INVALID', problem, { hint: 'Use a name without it.' })
}

/** One argument of an nginx directive. */
export function nginxWord(text: string): string {
  refuse(text, /[\p{Cc}$]/u, 'an nginx config')
  return /^[\w/.:*[\]-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`
}

/** The value of a unit's setting that takes the rest of its line, and knows no quotes. */
export function unitText(text: string): string {
  refuse(text, /\p{Cc}|[\\ ]$/u, 'a systemd unit')
  return text.replaceAll('%', '%%')
}

/** One word of a unit's command line or environment. */
export function unitWord(text: string): string {
  return /^[\w/.=-]+$/.test(text) ? text : unitText(`"${text.replace(/["\\]/g, '\\$&')}"`)
}

/**
 * One word of a crontab's command. Cron reads `%` as a line break and may halve `\\`, so `\%` stands outside the
 * quotes and no two backslashes meet: the word is then the same to a shell, with or without cron in between.
 */
export function cronWord(text: string): string {
  refuse(text, /\p{Cc}/u, 'a crontab')
  if (/^[\w/.-]+$/.test(text)) return text
  return `'${text.replace(/['%\\]/g, (character) => (character === '\\' ? "\\''" : `'\\${character}'`))}'`
}
