import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'

/** scrypt's cost. N is 2 to the power of `ln`. */
export interface Cost {
  readonly ln: number
  readonly r: number
  readonly p: number
}

const STORED = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]+)\$([^$]{43})$/

const prefixOf = ({ ln, r, p }: Cost) => `$scrypt$ln=${ln},r=${r},p=${p}$`
const encode = (bytes: Buffer) => bytes.toString('base64').replace(/=+$/, '')

/** A PHC string, which names its own algorithm and cost, so that old hashes stay readable when either changes. */
export async function hashPassword(password: string, cost: Cost): Promise<string> {
  const salt = randomBytes(16)
  return `${prefixOf(cost)}${encode(salt)}$${encode(await derive(password, salt, cost))}`
}

export async function verifyPassword(password: string, stored: string): Promise<boolean> {
  const [, ln, r, p, salt, hash] = STORED.exec(stored) ?? []
  if (!salt || !hash) return false
  const key = await derive(password, Buffer.from(salt, 'base64'), { ln: Number(ln), r: Number(r), p: Number(p) })
  return timingSafeEqual(key, Buffer.from(hash, 'base64'))
}

export const hasCost = (stored: string, cost: Cost): boolean => stored.startsWith(prefixOf(cost))

function derive(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  const options = { N: 2 ** ln, r, p, maxmem: 256 * 2 ** ln * r }
  // Keyboards differ in how they compose the same accented letter.
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, options, (error, key) => (error ? reject(error) : resolve(key)))
  })
}
