import { isIPv6 } from 'node:net'
import { resolve } from 'node:path'
import type { Application } from '../container/services.ts'
import { type Duration, toMilliseconds } from '../support/duration.ts'
import { VarveError } from '../support/errors.ts'

export type Address = { readonly host: string; readonly port: number } | { readonly path: string }

/** The config file `server`, with durations in milliseconds. */
export interface ServerSettings {
  readonly address: Address
  readonly keepAlive: number
  readonly drainDelay: number
  readonly drainTimeout: number
}

// The system cuts a longer path short without a word.
const MAX_SOCKET_PATH = process.platform === 'linux' ? 107 : 103

export function readSettings(app: Application): ServerSettings {
  const duration = (name: string) => toMilliseconds(app.config.get<Duration>(`server.${name}`))
  return {
    address: readAddress(app),
    keepAlive: duration('keepAlive'),
    drainDelay: duration('drainDelay'),
    drainTimeout: duration('drainTimeout'),
  }
}

function readAddress({ config, pathBase }: Application): Address {
  const port = String(config.get('server.port')).trim()
  if (/^\d+$/.test(port) && Number(port) <= 65_535) {
    return { host: config.get<string>('server.host').replace(/^\[(.*)\]$/, '$1'), port: Number(port) }
  }
  if (!/^unix:./.test(port)) {
    throw new VarveError('E_CONFIG_INVALID', `PORT (server.port) is "${port}", which is not a port.`, {
      hint: 'Give a number from 0 to 65535, or a socket such as unix:storage/app.sock.',
    })
  }
  const path = resolve(pathBase, port.slice('unix:'.length))
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH) return { path }
  throw new VarveError('E_CONFIG_INVALID', `The socket path ${path} is longer than ${MAX_SOCKET_PATH} bytes.`, {
    hint: 'Set PORT to a shorter one.',
  })
}

/** `127.0.0.1:3000`, `[::1]:3000` or `unix:/run/app.sock`. */
export function describeAddress(address: Address): string {
  if ('path' in address) return `unix:${address.path}`
  return `${isIPv6(address.host) ? `[${address.host}]` : address.host}:${address.port}`
}

export const urlOf = (address: Address): string => ('path' in address ? '' : 'http://') + describeAddress(address)
