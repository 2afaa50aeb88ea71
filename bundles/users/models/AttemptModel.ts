import { HttpError, Model } from 'varve'
import { normalizeEmail } from './UserModel.ts'

/** Counts what is tried on an email address, from anywhere, and alike whether or not it has an account. */
export default class AttemptModel extends Model {
  /** Counts one attempt, and answers 429 if it is one too many. */
  async count(kind: 'login' | 'reset', email: string): Promise<void> {
    const { limit, window } = this.app.config.get<{ limit: number; window: string }>('users.attempts')
    const { count, expiresAt } = await this.app.cache.increment(keyOf(kind, email), window)
    if (count <= limit) return

    const seconds = Math.max(1, Math.ceil((Number(expiresAt) - Date.now()) / 1000))
    const message = `There were too many attempts for this address. Try again in ${Math.ceil(seconds / 60)} minutes.`
    throw new HttpError(429, message, { headers: { 'retry-after': String(seconds) } })
  }

  /** The owner has proved who they are. */
  async forgive(email: string): Promise<void> {
    await this.app.cache.delete(keyOf('login', email))
  }
}

const keyOf = (kind: string, email: string) => ['users.attempts', kind, normalizeEmail(email)]
