import type { Application } from '../container/services.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { readArguments } from './arguments.ts'
import { commandsOf, loadCommand } from './catalogue.ts'
import { printCommandHelp } from './help.ts'
import type { Output } from './output.ts'
import { STAGES } from './stages.ts'

export async function runCommand(
  app: Application,
  name: string,
  argv: readonly string[],
  output: Output,
): Promise<number> {
  await app[STAGES].load()
  const commands = commandsOf(app)
  const className = commands.get(name)
  if (className === undefined) {
    const hint = `${suggest(name, commands.keys())} A task has slashes; --help lists both.`
    throw new VarveError('E_USAGE', `There is no command "${name}".`, { hint })
  }

  const Class = await loadCommand(app, className)
  if (argv.includes('--help') || argv.includes('-h')) return printCommandHelp(name, Class, output)
  const { args, flags } = readArguments(name, Class, argv)
  if (Class.boots) await (Class.boots === 'services' ? app[STAGES].register() : app.boot())
  const code = await Object.assign(new Class(app), { output, flags }).run(...args)
  return typeof code === 'number' ? code : 0
}
