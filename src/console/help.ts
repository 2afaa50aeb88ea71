import type { Application } from '../container/services.ts'
import { type Signature, usageOf } from './arguments.ts'
import { commandsOf, loadCommand, tasksOf } from './catalogue.ts'
import type { Output } from './output.ts'

export async function printHelp(app: Application, output: Output): Promise<number> {
  await app.boot()
  const commands = [...commandsOf(app)].sort().map(async ([name, className]) => {
    return [`  ${name}`, (await loadCommand(app, className)).description]
  })
  const tasks = (await tasksOf(app)).map(({ path, options }) => [`  ${path.slice(1)}`, String(options.schedule || '')])

  output.line('Usage')
  output.table([
    ['  node index.js', 'Serve on HOST and PORT; takes --migrate, --port <port> and --workers <count>'],
    ['  node index.js <command>', 'Run a command; add --help for its flags'],
    ['  node index.js <path>', 'Run a GET route once, as a task'],
  ])
  output.line('\nCommands')
  output.table(await Promise.all(commands))
  if (tasks.length > 0) output.line('\nTasks')
  output.table(tasks)
  return 0
}

export function printCommandHelp(name: string, command: Signature & { description: string }, output: Output): number {
  output.line(`${command.description}\n\nUsage: ${usageOf(name, command)}\n`)
  output.table(Object.entries(command.flags).map(([flag, { description }]) => [`  --${flag}`, description]))
  return 0
}
