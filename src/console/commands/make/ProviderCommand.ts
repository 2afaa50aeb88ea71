import { MakeCommand } from '../../../generate/make/make-command.ts'
import { provider } from '../../../generate/make/recipes.ts'

export default class ProviderCommand extends MakeCommand {
  static description = 'Make a provider of a service, and switch it on'
  // The new service must not take the name of one that is there.
  static boots = 'services' as const

  readonly kind = 'providers'
  readonly recipe = provider
}
