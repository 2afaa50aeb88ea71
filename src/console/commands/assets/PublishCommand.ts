import { originalsOf, publishAssets } from '../../../deploy/publish.ts'
import { Command } from '../../command.ts'

export default class PublishCommand extends Command {
  static description = "Copy the bundles' assets into web/, for nginx to serve"
  static boots = false

  run() {
    const progress = this.output.progress('Publishing', originalsOf(this.app).size)
    try {
      const { written, removed, kept } = publishAssets(this.app, progress.advance)
      for (const path of kept) this.output.line(`Kept your own ${path}`)
      this.output.line(`Published to ${this.app.pathWeb}: ${written.length} written, ${removed.length} removed`)
    } finally {
      progress.finish()
    }
  }
}
