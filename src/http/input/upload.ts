import { randomUUID } from 'node:crypto'
import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'

// Served from the site, a file of any other kind could run as a script or a page.
const HARMLESS = /\.(avif|gif|jpe?g|png|webp|mp[34]|ogg|wav|webm|pdf|txt|csv|zip|docx|xlsx|pptx|od[pst])$/i

/** A file that came with a form. Its `name` and `type` are what the client claims, without any path. */
export class UploadedFile extends File {
  constructor(chunks: Uint8Array[], clientName: string, type: string) {
    const name = (clientName.split(/[\\/]/).at(-1) ?? '').replace(/\p{Cc}/gu, '').replace(/^\.+/, '')
    super(chunks as never[], name || 'upload', { type })
  }

  /**
   * Stores the file in a folder under a random name, and returns that name. The client's extension is kept only if
   * it is one of a common picture, sound, video or document.
   *
   * @example
   * const stored = await this.request.file('photo')?.save(join(this.app.pathStorage, 'photos'))
   */
  async save(folder: string): Promise<string> {
    const name = randomUUID() + (HARMLESS.exec(this.name)?.[0].toLowerCase() ?? '')
    await mkdir(folder, { recursive: true })
    await writeFile(join(folder, name), new Uint8Array(await this.arrayBuffer()), { flag: 'wx' })
    return name
  }
}
