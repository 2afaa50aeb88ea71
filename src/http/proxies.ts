import { BlockList, isIP } from 'node:net'
import { VarveError } from '../support/errors.ts'

/** The address of a peer on a Unix socket. */
export const UNIX = 'unix'

const RANGES = new Map([
  ['loopback', ['127.0.0.0/8', '::1']],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
])

const invalid = (problem: string) =>
  new VarveError('E_CONFIG_INVALID', `http.trustedProxies ${problem}.`, {
    hint: "Give a list of addresses, CIDR ranges, 'loopback', 'private' or 'unix'.",
  })

/** Some load balancers add the client's port. */
const withoutPort = (hop: string) => hop.replace(/^(?:\[(.+)\]|([\d.]+))(?::\d+)?$/, '$1$2')

const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4')

/** The peers whose X-Forwarded headers are believed. */
export class TrustedProxies {
  readonly #ranges: BlockList | undefined
  readonly #unix: boolean

  /** Each entry is an address, a CIDR range, `'loopback'`, `'private'` or `'unix'`. */
  constructor(entries: readonly string[]) {
    if (!Array.isArray(entries)) throw invalid(`is ${entries}, which is not a list`)
    this.#unix = entries.includes(UNIX)
    for (const range of entries.filter((entry) => entry !== UNIX).flatMap((entry) => RANGES.get(entry) ?? entry)) {
      const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? []
      const width = isIP(address) === 6 ? 128 : 32
      if (!isIP(address) || Number(bits) > width) throw invalid(`holds "${range}", which is not an address`)
      this.#ranges ??= new BlockList()
      this.#ranges.addSubnet(address, Number(bits ?? width), familyOf(address))
    }
  }

  get isEmpty(): boolean {
    return !this.#unix && !this.#ranges
  }

  trusts(address: string | undefined): boolean {
    if (address === UNIX) return this.#unix
    return address !== undefined && (this.#ranges?.check(address, familyOf(address)) ?? false)
  }

  /** Walks back from the peer through X-Forwarded-For, to the first address that is not a proxy of ours. */
  clientOf(peer: string | undefined, forwardedFor = ''): string | undefined {
    let client = peer
    for (const hop of forwardedFor.split(',').reverse()) {
      const address = plainAddress(withoutPort(hop.trim()))
      if (!this.trusts(client) || !isIP(address)) break
      client = address
    }
    return client
  }
}

/** An IPv4 address without the IPv6 dress that a dual-stack socket gives it. */
export const plainAddress = (address: string): string => address.replace(/^::ffff:(?=\d+\.)/i, '')
