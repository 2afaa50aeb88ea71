import { cronLines } from '../../../deploy/cron.ts'
import { Command } from '../../command.ts'

export default class CronCommand extends Command {
  static description = 'Print crontab lines for the scheduled tasks'

  run() {
    const lines = cronLines(this.app)
    if (lines.length === 0) this.output.error('No route has a .schedule().')
    for (const line of lines) this.output.line(line)
  }
}
