// Controllers import this file when they need it, so that a task does not load zod.
import { z } from 'zod'

const email = z
  .email({ pattern: /^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+\.[^\s@<>(),;:"\\]+$/, error: 'Enter an email address.' })
  .max(190, 'This address is too long.')

const name = z
  .string('Enter your name.')
  .min(1, 'Enter your name.')
  .max(80, 'Use at most 80 characters.')
  .regex(/^\P{Cc}*$/u, 'Write it on one line.')

const password = z.string('Enter your password.').min(1, 'Enter your password.').max(1000, 'This is too long.')
const newPassword = z.string('Choose a password.').min(8, 'Use at least 8 characters.').max(1000, 'This is too long.')

export const registration = z.object({ name, email, password: newPassword })
export const login = z.object({ email, password })
export const passwordChange = z.object({ currentPassword: password, password: newPassword })
export const resetRequest = z.object({ email })
export const reset = z.object({ password: newPassword })
