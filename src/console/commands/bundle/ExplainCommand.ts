import { explain } from '../../../explain/explain.ts'
import { shortPath } from '../../../explain/resource.ts'
import { Command } from '../../command.ts'
import { JSON_FLAG } from '../../json-flag.ts'

const LABELS: Record<string, string> = { web: 'asset', config: 'config key' }

export default class ExplainCommand extends Command {
  static description =
    'Show which file wins for a template, class, route, config key, service or asset, and what lies beneath'
  static args = ['name']
  static flags = JSON_FLAG

  async run(name: string) {
    const resources = await explain(this.app, name)
    if (this.flag('json')) return this.output.json(resources)

    for (const { kind, name, layers, result } of resources) {
      this.output.line(`${LABELS[kind] ?? kind.replace(/s$/, '')} ${name}${result === undefined ? '' : `: ${result}`}`)
      this.output.table(
        layers.map(({ fate, bundle, file, detail = '' }) => [`  ${fate}`, bundle, shortPath(this.app, file), detail]),
      )
      this.output.line()
    }
  }
}
