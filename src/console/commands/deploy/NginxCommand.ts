import { resolve } from 'node:path'
import { nginxSite } from '../../../deploy/nginx.ts'
import { readLimits } from '../../../http/input/limits.ts'
import { TrustedProxies, UNIX } from '../../../http/proxies.ts'
import { describeAddress, readSettings } from '../../../server/settings.ts'
import { VarveError } from '../../../support/errors.ts'
import { Command, type Flags } from '../../command.ts'

const LOOPBACK_OF: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1', localhost: '127.0.0.1' }

export default class NginxCommand extends Command {
  static description = 'Print an nginx site config for this app'
  static boots = false
  static flags: Flags = {
    domain: { type: 'string', multiple: true, description: 'A name of the site; may be repeated' },
    listen: { type: 'string', description: "nginx's port, or address:port; 80, or 443 with --cert" },
    cert: { type: 'string', description: 'The TLS certificate file' },
    key: { type: 'string', description: "The certificate's key file" },
    upstream: { type: 'string', multiple: true, description: 'An instance, as host:port; may be repeated' },
  }

  run() {
    const { body, upload } = readLimits(this.app.config)
    const site = nginxSite({
      domains: this.#checked('domain', /^[\w*.-]+$/, 'example.com'),
      listen: this.#checked('listen', /^(\S+:)?[1-9]\d{0,4}$/, '8080')[0],
      tls: this.#tls(),
      upstreams: this.#upstreams(),
      root: this.app.pathWeb,
      bodyLimit: Math.max(body, upload),
      keepAlive: readSettings(this.app).keepAlive,
    })
    this.output.write(site)
    const [domain] = this.flag<string[]>('domain') ?? []
    const url = this.app.config.get<string>('app.url')
    if (domain && domain !== 'localhost' && /^http:\/\/localhost\b/.test(url)) {
      this.output.error(`Links in mail and feeds lead to ${url}. Put the site's address in .env as APP_URL.`)
    }
  }

  #checked(flag: string, pattern: RegExp, example: string): string[] {
    const values = [this.flag<string | string[]>(flag) ?? []].flat()
    const wrong = values.find((value) => !pattern.test(value))
    if (wrong === undefined) return values
    throw new VarveError('E_USAGE', `--${flag} is "${wrong}".`, { hint: `Give a value such as ${example}.` })
  }

  #tls() {
    const [cert, key] = [this.flag<string>('cert'), this.flag<string>('key')]
    if (cert && key) return { cert: resolve(cert), key: resolve(key) }
    if (cert === undefined && key === undefined) return undefined
    throw new VarveError('E_USAGE', 'TLS needs both --cert and --key.')
  }

  #upstreams(): string[] {
    const given = this.#checked('upstream', /^(unix:\/.+|[\w.:[\]-]+:\d+)$/, '10.0.0.2:3000')
    if (given.length > 0) return given

    const { address } = readSettings(this.app)
    if ('port' in address && address.port === 0) {
      throw new VarveError('E_DEPLOY_INVALID', 'PORT is 0, so nginx cannot know where the app is.', {
        hint: 'Set PORT in .env, or give --upstream.',
      })
    }
    const peer = 'path' in address ? UNIX : (LOOPBACK_OF[address.host] ?? address.host)
    if (!new TrustedProxies(this.app.config.get<string[]>('http.trustedProxies', [])).trusts(peer)) {
      this.output.error(`The app does not trust nginx's forwarded headers yet. Put TRUSTED_PROXIES=${peer} in .env.`)
    }
    const isNumeric = 'host' in address && address.host !== 'localhost'
    return [describeAddress(isNumeric ? { ...address, host: peer } : address)]
  }
}
