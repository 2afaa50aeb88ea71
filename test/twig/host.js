import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { suggest, VarveError } from '../../src/support/errors.ts'
import { createTwigEngine } from '../../src/view/twig/index.ts'
import { tempFolder } from '../support/files.js'

/** An engine over bundles of templates, `{ base: { 'index.twig': text } }`, where later bundles win. */
export function engineOver(bundles, settings = {}) {
  const files = Object.entries(bundles).flatMap(([bundle, templates]) => {
    const folder = tempFolder(templates)
    return Object.keys(templates).map((name) => ({ name, bundle, file: join(folder, name) }))
  })
  const find = (name, from) =>
    name === '@parent'
      ? files.slice(0, files.indexOf(from)).findLast((file) => file.name === from.name)
      : files.findLast((file) => file.name === name || file.name === `${name}.twig`)
  const resolve = (name, from) => {
    const hint = suggest(
      name,
      files.map((file) => file.name),
    )
    const file = find(name, from)
    if (!file) throw new VarveError('E_TEMPLATE_NOT_FOUND', `No template "${name}".`, { hint })
    return file
  }
  const read = ({ file }) => readFileSync(file, 'utf8')
  const cachePath = settings.cachePath ?? join(tempFolder(), 'cache')
  const engine = createTwigEngine({
    find,
    resolve,
    read,
    globals: {},
    filters: {},
    functions: {},
    options: {},
    optionsOf: () => settings.options ?? {},
    ...settings,
    cachePath,
  })
  return {
    cachePath,
    compile: (name = 'index') => engine.compile(resolve(name)),
    render: (vars = {}, { format = 'html', self = {}, name = 'index' } = {}) =>
      engine.render(resolve(name), vars, { format, self }),
  }
}

/** Renders a template, or the `index.twig` of several. */
export function render(templates, vars, { format, self, ...settings } = {}) {
  const app = typeof templates === 'string' ? { 'index.twig': templates } : templates
  return engineOver({ app }, settings).render(vars, { format, self })
}

export function thrownBy(action) {
  try {
    action()
  } catch (error) {
    return error
  }
  throw new Error('Nothing was thrown.')
}
