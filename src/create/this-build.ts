import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import { FRAMEWORK_ROOT } from '../support/paths.ts'
import { npm } from './npm.ts'

type Manifest = { version: string; files: string[]; scripts?: unknown } & Record<
  'dependencies' | 'devDependencies' | 'engines' | 'allowScripts',
  Dictionary
>

const PACKAGE_ROOT = dirname(FRAMEWORK_ROOT)

export const manifest: Manifest = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'))

/**
 * This very build as a tarball. It runs from npm's cache, a checkout or a temporary clone, none of which will last.
 * It is packed from a copy with no scripts, since `prepare` needs the source.
 */
export function packThisBuild(): Buffer {
  const copy = mkdtempSync(join(tmpdir(), 'varve-pack-'))
  try {
    for (const name of [...manifest.files, 'README.md', 'LICENSE']) {
      if (existsSync(join(PACKAGE_ROOT, name))) cpSync(join(PACKAGE_ROOT, name), join(copy, name), { recursive: true })
    }
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }, null, 2))
    const failure = npm(['pack', '--loglevel=error', '--pack-destination=.'], { cwd: copy })
    if (failure) throw new VarveError('E_CREATE_FAILED', failure)
    return readFileSync(join(copy, `varve-${manifest.version}.tgz`))
  } finally {
    rmSync(copy, { recursive: true, force: true })
  }
}
