import { HttpError } from 'varve'
import type { User } from '../models/UserModel.ts'
import AuthMiddleware from './AuthMiddleware.ts'

/** Lets in users who have any of some roles: `.add('role:admin,editor')`. */
export default class RoleMiddleware extends AuthMiddleware {
  protected authorize(user: User, roles: string[]): void {
    if (!roles.some((role) => user.roles.includes(role))) throw new HttpError(403, 'Your account may not do this.')
  }
}
