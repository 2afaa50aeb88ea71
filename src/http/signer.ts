import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto'
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Application } from '../container/services.ts'
import { VarveError } from '../support/errors.ts'

const KEY_FILE = /^v1 ([\w-]{43})\s*$/
const SIGNED = /^v1\.([\w-]{43})\.(.*)$/s

/**
 * Signs text with the app's key: `APP_KEY`, or else one made once in `storage/app.key`. Signed text can be read by
 * anyone, but not changed, nor used for another purpose.
 *
 * @example
 * const token = app.signer.sign(email, 'unsubscribe')
 * app.signer.verify(token, 'unsubscribe')   // the email, or undefined
 */
export class Signer {
  readonly #key: string

  constructor(app: Application) {
    const configured = app.config.get<string | undefined>('app.key')
    if (configured && configured.length < 32)
      app.log.warn('APP_KEY has fewer than 32 characters, and could be guessed.')
    this.#key = configured || storedKey(join(app.pathStorage, 'app.key'))
  }

  sign(text: string, purpose: string): string {
    return `v1.${this.#signature(text, purpose)}.${text}`
  }

  verify(signed: string, purpose: string): string | undefined {
    const [, signature, text = ''] = SIGNED.exec(signed) ?? []
    const matches = signature && timingSafeEqual(Buffer.from(signature), Buffer.from(this.#signature(text, purpose)))
    return matches ? text : undefined
  }

  #signature(text: string, purpose: string): string {
    return createHmac('sha256', this.#key)
      .update(JSON.stringify([purpose, text]))
      .digest('base64url')
  }
}

function storedKey(file: string): string {
  if (!existsSync(file)) createKey(file)
  const key = KEY_FILE.exec(readFileSync(file, 'utf8'))?.[1]
  if (key) return key
  const hint = 'Restore it, set APP_KEY, or delete it to start again with a new key.'
  throw new VarveError('E_KEY_INVALID', 'This is not a key file.', { file, hint })
}

/** A link appears whole and never replaces a file, so processes that start together all end up with the same key. */
function createKey(file: string): void {
  const draft = `${file}.${randomBytes(6).toString('hex')}.tmp`
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(draft, `v1 ${randomBytes(32).toString('base64url')}\n`, { mode: 0o600 })
  try {
    linkSync(draft, file)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
  } finally {
    rmSync(draft)
  }
}

declare module '../container/services.ts' {
  interface Services {
    readonly signer: Signer
  }
}
