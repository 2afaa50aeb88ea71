import { randomBytes } from 'node:crypto'
import { column, type EntityOf, type Models, TableModel, UniqueViolationError, ValidationError } from 'varve'
import { hasCost, hashPassword, verifyPassword } from '../lib/passwords.ts'

export type User = EntityOf<Models['User']>

export interface NewUser {
  readonly name: string
  readonly email: string
  readonly password: string
  /** Beyond the default ones. */
  readonly roles?: readonly string[]
}

export const normalizeEmail = (email: string): string => email.trim().normalize().toLowerCase()

const newStamp = () => randomBytes(16).toString('hex')

export default class UserModel extends TableModel({
  table: 'users',
  columns: {
    id: column.id(),
    name: column.string({ maxLength: 80 }),
    email: column.string({ maxLength: 190, unique: true, hidden: true }),
    passwordHash: column.string({ hidden: true }),
    /** Each session holds a copy, and ends when this changes. */
    sessionStamp: column.string({ maxLength: 32, hidden: true, default: newStamp }),
    roles: column.json<string[]>({ fillable: false, default: () => [] }),
    createdAt: column.createdAt(),
  },
  hooks: {
    beforeSave(user) {
      user.email = normalizeEmail(user.email)
    },
  },
}) {
  /** OWASP's minimum for scrypt: N = 2^17, r = 8, p = 1. */
  static defaults = { scrypt: { ln: 17, r: 8, p: 1 } }

  findByEmail(email: string): Promise<User | null> {
    return this.User.findOne({ email: normalizeEmail(email) })
  }

  /** Any further property goes into the column of that name. */
  async register({ password, roles = [], ...values }: NewUser): Promise<User> {
    const passwordHash = await hashPassword(password, this.options('scrypt'))
    const allRoles = [...new Set([...this.app.config.get<string[]>('users.defaultRoles'), ...roles])]
    const user = await this.User.create({ ...values, passwordHash, roles: allRoles }).catch((error) => {
      throw error instanceof UniqueViolationError
        ? new ValidationError({ email: 'This address has an account.' })
        : error
    })
    await this.app.events.fire('user.create', user)
    return user
  }

  /** The user with this address and password. It takes as long for an address that has no account. */
  async authenticate(email: string, password: string): Promise<User | null> {
    const user = await this.findByEmail(email)
    if (!user) return hashPassword(password, this.options('scrypt')).then(() => null)
    if (!(await verifyPassword(password, user.passwordHash))) return null

    if (!hasCost(user.passwordHash, this.options('scrypt'))) {
      // Only if the password has not been changed meanwhile.
      const passwordHash = await hashPassword(password, this.options('scrypt'))
      await this.updateAll({ id: user.id, passwordHash: user.passwordHash }, { passwordHash })
    }
    return user
  }

  /** Ends every session of the user, and every link to reset the password. */
  async changePassword(user: User, password: string): Promise<void> {
    user.passwordHash = await hashPassword(password, this.options('scrypt'))
    user.sessionStamp = newStamp()
    await this.app.database.transaction(async () => {
      await user.save()
      await this.PasswordReset.deleteAll({ userId: user.id })
    })
  }
}
