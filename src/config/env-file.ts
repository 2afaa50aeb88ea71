import { existsSync } from 'node:fs'
import { VarveError } from '../support/errors.ts'
import { requirePackage } from '../support/packages.ts'
import { readTextFile } from '../support/text-file.ts'

const ASSIGNMENT = /^\s*(?:export\s+)?[\w.-]+\s*(?:=|:\s)/

// What the last file put into the environment. It is not "real", so the next app in this process must not inherit it.
const applied = new Map<string, string>()

/** Puts the variables of a `.env` file into `process.env`, where the real environment does not have them. */
export function loadEnvFile(file: string): void {
  for (const [name, value] of applied) if (process.env[name] === value) delete process.env[name]
  applied.clear()
  if (!existsSync(file)) return

  for (const [name, value] of Object.entries(parseEnvFile(file))) {
    if (process.env[name] !== undefined) continue
    process.env[name] = value
    applied.set(name, value)
  }
}

function parseEnvFile(file: string): Record<string, string> {
  const text = readTextFile(file)
  const variables = requirePackage<typeof import('dotenv')>('dotenv').parse(text)

  // dotenv passes over a line that it cannot read, and a setting would be lost without a word.
  const multiline = Object.values(variables).filter((value) => value.includes('\n'))
  const isRead = (line: string) =>
    /^\s*(#|$)/.test(line) ||
    ASSIGNMENT.test(line) ||
    multiline.some((value) => value.includes(line.replace(/["'`]\s*(#.*)?$/, '')))
  const unread = text.split('\n').findIndex((line) => !isRead(line))
  if (unread === -1) return variables
  throw new VarveError('E_ENV_SYNTAX', 'This line does not set a variable.', {
    file,
    line: unread + 1,
    hint: 'Write NAME=value, or start a comment with #.',
  })
}
