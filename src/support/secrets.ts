import { isPlainObject } from './objects.ts'

export const MASK = '[redacted]'
const PASSWORD_NAME = /pass(word|wd|phrase|code)|^(pass|pw|pin)$|pwd/i
const SECRET_NAME =
  /secret|token|credential|authorization|^(set-)?cookie$|(api|app|access|private|signing)[-_.]?keys?$/i
const URL_PASSWORD = /(\/\/[^\s:/@]*:)[^\s/]+@/g
const URL_PARAMETER = /([?&;])([\w.-]+)=[^&;#\s"]*/g

export const isPasswordName = (name: string): boolean => PASSWORD_NAME.test(name)
export const isSecretName = (name: string): boolean => isPasswordName(name) || SECRET_NAME.test(name)

/** A copy of plain data without its secrets: values under names such as `password`, and credentials inside URLs. */
export function redact(value: unknown, isSecret: (name: string) => boolean = isSecretName): unknown {
  if (Array.isArray(value)) return value.map((item) => redact(item, isSecret))
  if (isPlainObject(value)) {
    const entries = Object.entries(value)
    return Object.fromEntries(entries.map(([name, inner]) => [name, isSecret(name) ? MASK : redact(inner, isSecret)]))
  }
  if (typeof value !== 'string') return value
  return value
    .replace(URL_PASSWORD, `$1${MASK}@`)
    .replace(URL_PARAMETER, (parameter, lead, name) => (isSecret(name) ? `${lead}${name}=${MASK}` : parameter))
}
