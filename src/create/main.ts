import { resolve } from 'node:path'
import { createInterface } from 'node:readline/promises'
import { parseArgs } from 'node:util'
import { Output } from '../console/output.ts'
import { suggest, toError, VarveError } from '../support/errors.ts'
import { npm } from './npm.ts'
import { CHOICES, scaffold } from './scaffold.ts'

const USAGE = 'Usage: create-varve <folder> [--template minimal|blog] [--engine twig|nunjucks] [--no-install]'
const FLAGS = {
  template: { type: 'string', default: 'minimal' },
  engine: { type: 'string', default: 'twig' },
  'no-install': { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const

const misused = (problem: string) => new VarveError('E_USAGE', problem, { hint: USAGE })

/** `create-varve`. Gives the exit code. */
export async function main(argv: string[], output = new Output()): Promise<number> {
  try {
    return await create(argv, output)
  } catch (thrown) {
    const { message, code = '' } = toError(thrown) as NodeJS.ErrnoException
    const isBadFlag = code.startsWith('ERR_PARSE_ARGS')
    output.error(isBadFlag ? misused(message.replace(/\. To specify.*/s, '.')).message : message)
    return isBadFlag || code === 'E_USAGE' ? 2 : 1
  }
}

async function create(args: string[], output: Output): Promise<number> {
  const { values: flags, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true })
  if (flags.help) {
    output.line(USAGE)
    return 0
  }
  for (const [flag, choices] of Object.entries<readonly string[]>(CHOICES)) {
    const chosen = flags[flag as keyof typeof CHOICES]
    if (!choices.includes(chosen)) throw misused(`There is no ${flag} "${chosen}". ${suggest(chosen, choices)}`)
  }
  if (positionals.length > 1) {
    throw misused(`"${positionals[1]}" is one argument too many. With npm create, put -- before the flags.`)
  }

  const given = positionals[0] || (await askForFolder())
  const folder = resolve(given)
  scaffold(folder, flags)
  output.line(`Created ${folder}`)

  const failure = flags['no-install'] ? undefined : npm(['install', '--include=dev'], { cwd: folder, stdio: 'inherit' })
  if (failure) output.error(`${failure} The application's files are in place.`)
  const steps = [
    ...(folder === process.cwd() ? [] : [`cd ${forShell(given)}`]),
    ...(flags['no-install'] || failure ? ['npm install'] : []),
    'npm run dev',
  ]
  output.line(`\nNext:\n${steps.map((step) => `  ${step}`).join('\n')}`)
  return failure ? 1 : 0
}

async function askForFolder(): Promise<string> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) throw misused('The folder is missing.')
  const terminal = createInterface(process.stdin, process.stdout)
  const answer = await terminal.question('Folder (my-app): ').finally(() => terminal.close())
  return answer.trim() || 'my-app'
}

const forShell = (path: string) => (/^[\p{L}\p{N}_./-]+$/u.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`)
