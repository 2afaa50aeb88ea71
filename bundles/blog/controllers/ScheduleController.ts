import { Controller } from 'varve'

export default class ScheduleController extends Controller {
  /** Silent when nothing is due, since cron mails whatever a task prints. */
  async publish() {
    const count = await this.Post.publishDue()
    if (count > 0) return `Published ${count} ${count === 1 ? 'post' : 'posts'}.`
  }
}
