import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { VarveError } from '../support/errors.ts'
import { kebabCase } from '../support/names.ts'
import { FRAMEWORK_ROOT, isFolder, listFiles } from '../support/paths.ts'
import { manifest, packThisBuild } from './this-build.ts'

export const CHOICES = { template: ['minimal', 'blog'], engine: ['twig', 'nunjucks'] } as const

export type Choices = Readonly<Record<keyof typeof CHOICES, string>>

const TARBALL = `vendor/varve-${manifest.version}.tgz`

/** Writes an application into a folder that is empty or does not exist: skeleton/common, and the template's over it. */
export function scaffold(folder: string, { template, engine }: Choices): void {
  if (existsSync(folder) && !(isFolder(folder) && readdirSync(folder).length === 0)) {
    throw new VarveError('E_CREATE_REFUSED', `${folder} is not an empty folder.`, { hint: 'Name a new or empty one.' })
  }
  const name = packageName(basename(folder))
  writeFileAtomic(join(folder, TARBALL), packThisBuild())
  writeFileAtomic(join(folder, 'package.json'), `${JSON.stringify(packageJson(name), null, 2)}\n`)

  const extension = engine === 'twig' ? '.twig' : '.njk'
  const values: Record<string, string> = { name, engine, extension }
  for (const layer of ['common', template].map((part) => join(import.meta.dirname, 'skeleton', part))) {
    for (const file of listFiles(layer)) {
      // npm leaves .gitignore out of a package, so here a leading dot is written as an underscore.
      // The templates keep to what Twig and Nunjucks have in common.
      const path = file.replace(/(^|\/)_git/, '$1.git').replace(/\.twig$/, extension)
      const content = readFileSync(join(layer, file), 'utf8').replace(
        /%(name|engine|extension)%/g,
        (_, key) => values[key] ?? '',
      )
      writeFileAtomic(join(folder, path), content)
    }
  }
  // The theme is an example to edit, so a blog gets a copy of it.
  if (template === 'blog')
    cpSync(join(FRAMEWORK_ROOT, 'bundles/theme'), join(folder, 'bundles/theme'), { recursive: true })
}

function packageName(folder: string): string {
  const name = kebabCase(folder.normalize('NFKD').replace(/[^ -~]/g, ''))
  return name === '' || name === 'varve' ? 'varve-app' : name
}

function packageJson(name: string) {
  const { engines, allowScripts, dependencies, devDependencies } = manifest
  return {
    name,
    private: true,
    type: 'module',
    engines,
    scripts: {
      start: 'node index.js --migrate',
      dev: 'varve dev',
      test: 'node --test',
      typecheck: 'node index.js types:check',
    },
    allowScripts,
    dependencies: { varve: `file:${TARBALL}`, zod: dependencies.zod },
    devDependencies: { '@types/node': devDependencies['@types/node'], typescript: devDependencies.typescript },
  }
}
