import { once } from 'node:events'
import { lstatSync, mkdirSync, rmSync } from 'node:fs'
import { type AddressInfo, connect, createServer, type Server } from 'node:net'
import { dirname } from 'node:path'
import { VarveError } from '../support/errors.ts'
import { type Address, describeAddress } from './settings.ts'

const NO_SUCH_HOST = ['this machine has no such address', 'Set HOST to one that it has, such as 127.0.0.1.']
const FAILURES: Record<string, string[]> = {
  EADDRINUSE: ['it is in use', 'Stop the program that has it, or set PORT to another.'],
  EACCES: ['permission is denied', 'Set PORT to a number above 1023, or to a socket in a folder that you can write.'],
  EADDRNOTAVAIL: NO_SUCH_HOST,
  ENOTFOUND: NO_SUCH_HOST,
}

/** Starts listening, and gives the address with the port that the system chose. */
export async function listen(server: Server, address: Address): Promise<Address> {
  try {
    if ('path' in address) mkdirSync(dirname(address.path), { recursive: true })
    // The proxy runs as another user. The socket's folder decides who can reach it.
    await once(server.listen({ ...address, readableAll: true, writableAll: true }), 'listening')
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException
    const [reason = message, hint] = FAILURES[code] ?? []
    throw new VarveError('E_LISTEN', `Cannot listen on ${describeAddress(address)}: ${reason}.`, { hint })
  }
  return 'path' in address ? address : { ...address, port: (server.address() as AddressInfo).port }
}

/** Makes sure that an address can be listened on, and settles its port. */
export async function tryAddress(address: Address): Promise<Address> {
  const server = createServer((socket) => socket.destroy())
  const settled = await listen(server, address)
  await once(server.close(), 'close')
  return settled
}

/** Removes the socket that a killed server left behind. One that answers, and any other file, stays. */
export async function removeStaleSocket(address: Address): Promise<void> {
  if (!('path' in address)) return
  const stats = lstatSync(address.path, { throwIfNoEntry: false })
  if (!stats) return
  if (!stats.isSocket()) {
    throw new VarveError('E_LISTEN', `Cannot listen on ${describeAddress(address)}: that file is not a socket.`, {
      hint: 'Move it away, or set PORT to another path.',
    })
  }
  const probe = connect(address.path)
  const failure = await once(probe, 'connect').catch((error) => error.code)
  probe.destroy()
  if (failure === 'ECONNREFUSED') rmSync(address.path, { force: true })
}
