import { check } from '../../../explain/check.ts'
import type { VarveError } from '../../../support/errors.ts'
import { Command } from '../../command.ts'
import { JSON_FLAG } from '../../json-flag.ts'

export default class CheckCommand extends Command {
  static description = 'Find broken templates, routes and overrides, and ejected files whose originals have changed'
  static flags = JSON_FLAG
  static boots = false

  async run() {
    const problems = (await check(this.app)) as Partial<VarveError>[]
    if (this.flag('json')) {
      this.output.json(problems.map(({ code, message, bundle, file, line }) => ({ code, message, bundle, file, line })))
    } else {
      for (const { message } of problems) this.output.line(`${message}\n`)
      this.output.line(`${problems.length || 'No'} problem${problems.length === 1 ? '' : 's'} found.`)
      if (problems.length > 0) this.output.line('One may hide another, so check again when you have mended them.')
    }
    return problems.length > 0 ? 1 : 0
  }
}
