import { parseArgs } from 'node:util'
import { suggest, toError, VarveError } from '../support/errors.ts'
import type { Command, Flags } from './command.ts'

export interface Signature {
  readonly args: readonly string[]
  readonly flags: Flags
}

/** `node index.js user:create <email> [name] [--admin]` */
export function usageOf(name: string, { args, flags }: Signature): string {
  const positional = args.map((arg) => (arg.endsWith('?') ? `[${arg.slice(0, -1)}]` : `<${arg}>`))
  const named = Object.entries(flags).map(([flag, { type, required }]) => {
    const text = type === 'string' ? `--${flag} <${flag}>` : `--${flag}`
    return required ? text : `[${text}]`
  })
  return ['node index.js', name, ...positional, ...named].filter(Boolean).join(' ')
}

/** Reads a command line against a signature. Whatever does not fit is an error that shows the usage. */
export function readArguments(name: string, signature: Signature, argv: readonly string[]) {
  const refuse = (problem: string) => new VarveError('E_USAGE', problem, { hint: `Usage: ${usageOf(name, signature)}` })
  let parsed: { positionals: string[]; values: Command['flags'] }
  try {
    parsed = parseArgs({ args: [...argv], options: signature.flags, allowPositionals: true }) as typeof parsed
  } catch (error) {
    const { message } = toError(error)
    const unknown = /^Unknown option '-*([^']+)'/.exec(message)?.[1]
    if (unknown === undefined) throw refuse(message)
    throw refuse(`There is no flag "${unknown}". ${suggest(unknown, Object.keys(signature.flags)) ?? ''}`.trim())
  }

  const { positionals: args, values: flags } = parsed
  const missingArgument = signature.args.find((arg, index) => !arg.endsWith('?') && index >= args.length)
  const missingFlag = Object.keys(signature.flags).find((flag) => signature.flags[flag]?.required && !(flag in flags))
  if (missingArgument) throw refuse(`The argument <${missingArgument}> is missing.`)
  if (missingFlag) throw refuse(`The flag --${missingFlag} is missing.`)
  if (args.length > signature.args.length) throw refuse(`"${args[signature.args.length]}" is one argument too many.`)
  return { args, flags }
}
