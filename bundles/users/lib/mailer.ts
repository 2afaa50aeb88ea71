import { randomUUID } from 'node:crypto'
import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'

export interface MailConfig {
  readonly url: string | undefined
  readonly from: string
}

export interface Mail {
  readonly to: string
  readonly subject: string
  readonly text?: string
  readonly html?: string
  readonly from?: string
  readonly replyTo?: string
}

/**
 * Sends mail by SMTP, or with no URL, writes each message to a file.
 *
 * @example
 * await app.mailer.send({ to: user.email, subject: 'Welcome', text })
 */
export class Mailer {
  readonly #config: MailConfig
  readonly #folder: string

  constructor(config: MailConfig, folder: string) {
    this.#config = config
    this.#folder = folder
  }

  async send(mail: Mail): Promise<void> {
    const { createTransport } = await import('nodemailer')
    const { url, from } = this.#config
    if (url) return void (await createTransport(url).sendMail({ from, ...mail }))

    const { message } = await createTransport({ streamTransport: true, buffer: true }).sendMail({ from, ...mail })
    const name = `${new Date().toISOString().replaceAll(':', '-')}-${randomUUID().slice(0, 8)}.eml`
    await mkdir(this.#folder, { recursive: true })
    await writeFile(join(this.#folder, name), message as Buffer, { mode: 0o600 })
  }
}
