import { createHash, randomBytes } from 'node:crypto'
import { belongsTo, column, TableModel } from 'varve'
import type { User } from './UserModel.ts'

/** A token is random, so a fast hash protects it as well as a slow one would. */
const hashOf = (token: string) => `sha256:${createHash('sha256').update(token).digest('hex')}`

export default class PasswordResetModel extends TableModel({
  table: 'password_resets',
  columns: {
    tokenHash: column.string({ maxLength: 100, primary: true }),
    userId: column.int({ index: true }),
    expiresAt: column.datetime(),
  },
  relations: { user: belongsTo('User', { onDelete: 'cascade' }) },
}) {
  /** A new token for a user. Only its hash is kept. */
  async issue(user: User): Promise<string> {
    const token = randomBytes(24).toString('base64url')
    const expiresAt = new Date(Date.now() + this.app.config.get<number>('users.resetMinutes') * 60_000)
    await this.query().where('expiresAt', '<', new Date()).delete()
    await this.create({ tokenHash: hashOf(token), userId: user.id, expiresAt })
    return token
  }

  /** Whose token it is, if it still works. */
  async ownerOf(token: string): Promise<User | null> {
    const reset = await this.query()
      .where({ tokenHash: hashOf(token) })
      .where('expiresAt', '>', new Date())
      .first()
    return reset && this.User.find(reset.userId)
  }

  /** Uses a token up, and gives its owner. Of two requests with one token, only one deletes its row. */
  async redeem(token: string): Promise<User | null> {
    const user = await this.ownerOf(token)
    return user && (await this.deleteAll({ tokenHash: hashOf(token) })) === 1 ? user : null
  }
}
