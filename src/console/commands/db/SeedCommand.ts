import { Command, type Flags } from '../../command.ts'

export default class SeedCommand extends Command {
  static description = 'Run the seeds, or the one that is named'
  static args = ['name?']
  static flags: Flags = { bundle: { type: 'string', description: 'Only those of this bundle' } }

  async run(name?: string) {
    const seeds = await this.app.migrations.seed({
      name,
      bundle: this.flag<string>('bundle'),
      onEach: (seed) => this.output.line(`Seeded ${seed.bundle}/${seed.name}`),
    })
    if (seeds.length === 0) this.output.line('There are no seeds.')
  }
}
