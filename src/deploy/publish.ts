import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, symlinkSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { hashFile, statFile } from '../http/assets.ts'
import { PUBLISHED, PublishedRecord } from '../http/published.ts'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { isFolder, listFiles } from '../support/paths.ts'

export interface Publication {
  readonly written: string[]
  readonly removed: string[]
  /** Assets whose place is taken by a file of the user's. */
  readonly kept: string[]
}

/** Copies the bundles' assets into `web/`. It changes no file but its own copies, and those only if nobody else has. */
export function publishAssets(app: Application, advance: (path: string) => void): Publication {
  const web = app.pathWeb
  const record = new PublishedRecord(web)
  const originals = originalsOf(app)
  const copies = new Map([...record.read()].filter(([path, hash]) => isCopy(web, path, hash)))
  const { written, removed, kept }: Publication = { written: [], removed: [], kept: [] }
  try {
    for (const path of [...copies.keys()].filter((copy) => !originals.has(copy))) {
      removeWithEmptyFolders(web, path)
      copies.delete(path)
      removed.push(path)
    }
    for (const [path, file] of originals) {
      advance(path)
      const hash = hashFile(file)
      if (!copies.has(path) && isTaken(web, path)) kept.push(path)
      else if (copies.get(path) !== hash) {
        writeFileAtomic(join(web, path), readFileSync(file))
        copies.set(path, hash)
        written.push(path)
      }
    }
  } finally {
    record.write(copies)
  }
  linkVersions(web)
  return { written, removed, kept }
}

/** Each path that a bundle answers, with its file: the winner's at the root, and every bundle's under its alias. */
export function originalsOf(app: Application): Map<string, string> {
  const layers = app[SOURCES].layers.all('web')
  return new Map([
    ...layers.map(({ name, file }) => [name, file] as const),
    ...layers.map(({ name, file, bundle }) => [`bundles/${bundle}/${name}`, file] as const),
  ])
}

function isCopy(web: string, path: string, hash: string): boolean {
  const file = join(web, path)
  return file.startsWith(web) && !!statFile(file) && !lstatSync(file).isSymbolicLink() && hashFile(file) === hash
}

/** Whether something stands at a path, or a file stands where it needs a folder. */
function isTaken(web: string, path: string): boolean {
  try {
    return lstatSync(join(web, path), { throwIfNoEntry: false }) !== undefined || isBlocked(web, dirname(path))
  } catch {
    return true
  }
}

function isBlocked(web: string, folder: string): boolean {
  if (folder === '.') return false
  return existsSync(join(web, folder)) ? !isFolder(join(web, folder)) : isBlocked(web, dirname(folder))
}

function removeWithEmptyFolders(root: string, path: string): void {
  rmSync(join(root, path))
  for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) {
    if (lstatSync(join(root, folder)).isSymbolicLink() || readdirSync(join(root, folder)).length > 0) return
    rmdirSync(join(root, folder))
  }
}

/** Links each file under its hash. A proxy then cannot give an outdated copy a year in caches under a newer hash. */
function linkVersions(web: string): void {
  const root = join(web, PUBLISHED)
  const files = listFiles(web).filter((path) => statFile(join(web, path)))
  const links = new Map(files.map((path) => [`${hashFile(join(web, path))}/${path}`, join(web, path)]))
  for (const link of listFiles(root)) {
    if (link.includes('/') && !links.delete(link)) removeWithEmptyFolders(root, link)
  }
  for (const [link, file] of links) {
    const folder = dirname(join(root, link))
    mkdirSync(folder, { recursive: true })
    symlinkSync(relative(folder, file), join(root, link))
  }
}
