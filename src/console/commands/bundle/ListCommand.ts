import { listBundles } from '../../../explain/lists.ts'
import { shortPath } from '../../../explain/resource.ts'
import { Command } from '../../command.ts'
import { JSON_FLAG } from '../../json-flag.ts'

export default class ListCommand extends Command {
  static description = 'List the bundles, lowest first, with what each overrides'
  static flags = JSON_FLAG

  run() {
    const bundles = listBundles(this.app)
    if (this.flag('json')) return this.output.json(bundles)

    for (const { alias, path, prefix, requires, skipped, holds, overrides } of bundles) {
      this.output.line(`${alias}  ${shortPath(this.app, path)}`)
      const counts = Object.entries(holds).map(([kind, count]) => `${kind} ${count}`)
      const facts = Object.entries({ prefix: prefix ? [prefix] : [], requires, holds: counts, skips: skipped })
      const rows = facts
        .filter(([, values]) => values.length > 0)
        .map(([label, values]) => [`  ${label}`, values.join(', ')])
      this.output.table([...rows, ...overrides.map((name, index) => [index === 0 ? '  overrides' : '', name])])
      this.output.line()
    }
  }
}
