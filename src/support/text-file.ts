import { readFileSync } from 'node:fs'
import { VarveError } from './errors.ts'

/** Reads a file that people edit. It may be UTF-8 or UTF-16, with or without a byte-order mark, with any line ends. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file)
  try {
    return new TextDecoder(detectEncoding(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n')
  } catch (cause) {
    const line = bytes.toString().split('\uFFFD')[0]?.split('\n').length
    const hint = 'Save it as UTF-8.'
    throw new VarveError('E_FILE_ENCODING', 'This file is neither UTF-8 nor UTF-16.', { file, line, hint, cause })
  }
}

/** The encoding that the first two bytes show: a byte-order mark, or the zero half of an ASCII character. */
export function detectEncoding([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  return 'utf-8'
}
