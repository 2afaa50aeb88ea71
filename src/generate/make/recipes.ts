import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { SOURCES } from '../../bundles/sources.ts'
import { commandName } from '../../console/catalogue.ts'
import { STAGES, type Stages } from '../../console/stages.ts'
import type { Application } from '../../container/services.ts'
import { camelCase, kebabCase, pascalCase } from '../../support/names.ts'
import { type Changes, type Edit, refuse } from './changes.ts'
import { addCall, addItem, addSetting, nested } from './source-edits.ts'
import type { Subject } from './subject.ts'

const classFile = (imports: string, className: string, base: string, body: string) =>
  `import { ${imports} } from 'varve'\n\nexport default class ${className} extends ${base} {${body}}\n`

const member = (name: string) => (name.includes('/') ? `this['${name}']` : `this.${name}`)

function template({ app, bundle }: Subject, name: string): string {
  return join(bundle.path, 'templates', `${name}.${app.config.get('app.viewEngine') === 'nunjucks' ? 'njk' : 'twig'}`)
}

/** Names the class in its bundle's config/app.ts, under a key that nothing has yet. */
function switchOn({ app, bundle, name }: Subject, group: string, suffix: string): Edit {
  const path = [...group.split('.'), camelCase(name)]
  if (app.config.has(`app.${path.join('.')}`)) throw refuse(`app.${path.join('.')} is taken.`, 'Choose another name.')
  const value = `'${name}${suffix}'`
  const apply = (source: string) => addSetting(source, path, value)
  return { module: join(bundle.path, 'config/app'), blank: 'export default {}\n', apply, addition: nested(path, value) }
}

export function bundle(app: Application, given: string): Changes {
  if (!/^\p{L}[\p{L}\p{N}_-]*$/u.test(given))
    throw refuse(`"${given}" cannot be the name of a bundle.`, 'Give one such as shop.')
  const alias = kebabCase(given)
  const path = join(app.pathBase, 'bundles', alias)
  if (app[SOURCES].stack.find(alias) || existsSync(path)) throw refuse(`There is a bundle "${alias}" already.`)
  const addition = `'./bundles/${alias}'`
  const body = `
  /** The aliases of the bundles that this one cannot work without. */
  requires: string[] = []
`
  return {
    files: { [join(path, 'Bundle.ts')]: classFile('Bundle', `${pascalCase(alias)}Bundle`, 'Bundle', body) },
    edit: { module: join(app.pathBase, 'bundles/index'), apply: (source) => addItem(source, addition), addition },
    usage: `Give it a page with: node index.js make:controller <name> --bundle ${alias}`,
  }
}

export async function controller(subject: Subject): Promise<Changes> {
  const { app, bundle, name, className, file } = subject
  const body = `
  index() {
    this.set({ title: '${name}' })
  }
`
  const page = "{% extends 'layouts/default' %}\n\n{% block content %}\n  <h1>{{ title }}</h1>\n{% endblock %}\n"
  const files = {
    [file]: classFile('Controller', className, 'Controller', body),
    [template(subject, `controllers/${name}/index`)]: page,
  }

  const { prefix } = bundle.bundle
  const words = name.split('/').map(kebabCase)
  const [path, routeName] = [`/${words.join('/')}`, words.join('.')]
  // An app that does not start has no routes to tell of, and can still be given a controller.
  await (app as Application & { [STAGES]: Stages })[STAGES].start().catch(() => {})
  if (app.router.has(routeName) || app.router.list().some((route) => route.path === prefix + path)) {
    return { files, usage: `The route ${path} or its name is taken, so give '${name}:index' a route yourself.` }
  }
  const call = `get('${path}', '${name}:index').name('${routeName}')`
  const blank = "import type { App } from 'varve'\n\nexport default (app: App) => {}\n"
  const apply = (source: string) => addCall(source, call)
  const edit = { module: join(bundle.path, 'routes'), blank, apply, addition: `app.${call}` }
  return { files, edit, usage: `Its page is ${prefix}${path}` }
}

export function model({ name, className, file }: Subject): Changes {
  const body = `
  // Methods go here. \`this.db()\` is knex, and other models are properties.
`
  return { files: { [file]: classFile('Model', className, 'Model', body) }, usage: `Use it as ${member(name)}` }
}

export function tableModel({ name, className, file }: Subject): Changes {
  const base = `TableModel({
  columns: {
    id: column.id(),
    name: column.string(),
  },
})`
  const content = classFile('column, TableModel', className.replace(/^TableModel$/, 'TablesModel'), base, '')
  return { files: { [file]: content }, usage: `Give its table a migration, and use it as ${member(name)}` }
}

export function cell(subject: Subject): Changes {
  const { name, className, file } = subject
  const body = `
  display() {
    this.set({ title: '${name}' })
  }
`
  const files = {
    [file]: classFile('Cell', className, 'Cell', body),
    [template(subject, `controllers/cells/${name}/display`)]: '<p>{{ title }}</p>\n',
  }
  return { files, usage: `Use it as {{ this.cell('${name}') }}` }
}

export function helper({ name, className, file }: Subject): Changes {
  const body = `
  strong(text: string) {
    return html\`<strong>\${text}</strong>\`
  }
`
  const files = { [file]: classFile('Helper, html', className, 'Helper', body) }
  return { files, usage: `Use it as {{ ${member(name)}.strong('Hello') }}` }
}

export function middleware(subject: Subject): Changes {
  const body = `
  async handle(c: Context, next: Next) {
    // Return a response here to answer in place of the route.
    await next()
    c.var.app.log.debug({ status: c.res.status }, '${subject.className}')
  }
`
  return {
    files: { [subject.file]: classFile('type Context, Middleware, type Next', subject.className, 'Middleware', body) },
    edit: switchOn(subject, 'middlewares.route', 'Middleware'),
    usage: `Put it on a route with .add('${camelCase(subject.name)}')`,
  }
}

export function provider(subject: Subject): Changes {
  const service = camelCase(subject.name) + (camelCase(subject.name) in subject.app ? 'Service' : '')
  const body = `
  register() {
    this.app.service('${service}', () => ({ startedAt: new Date() }))
  }
`
  return {
    files: { [subject.file]: classFile('Provider', subject.className, 'Provider', body) },
    edit: switchOn(subject, 'providers', 'Provider'),
    usage: `Its service is app.${service}`,
  }
}

export function command({ name, className, file }: Subject): Changes {
  const body = `
  static description = 'Say hello'
  static args = ['name?']

  async run(name = 'world') {
    this.output.line(\`Hello, \${name}\`)
  }
`
  const files = { [file]: classFile('Command', className, 'Command', body) }
  return { files, usage: `Run it with: node index.js ${commandName(name)}` }
}
