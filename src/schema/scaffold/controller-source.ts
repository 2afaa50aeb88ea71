import { call, literal } from '../source.ts'
import type { Resource } from './resource.ts'

export const SHARED = `import { InvalidEntityError, UniqueViolationError, ValidationError } from 'varve'

/** An entity as its JSON has it: without hidden columns, and with times as text in UTC. */
export const plain = (entity: object): unknown => JSON.parse(JSON.stringify(entity))

/** The fields that come back from a form other than it showed them. The rest are left as they are, to the byte. */
export function edited<Name extends string>(entity: object, input: Record<string, unknown>, fields: readonly Name[]) {
  const values = plain(entity) as Record<string, unknown>
  const text = (value: unknown) => {
    if (typeof value === 'boolean') return value ? 'yes' : 'no'
    return (typeof value === 'string' ? value : JSON.stringify(value ?? undefined) ?? '').replace(/\\r\\n?/g, '\\n')
  }
  return fields.filter((name) => input[name] !== undefined && text(input[name]) !== text(values[name]))
}

/** Runs a write. If the model or the database refuses it, the form comes back with the reason. */
export async function attempt<Value>(write: Promise<Value>): Promise<Value> {
  try {
    return await write
  } catch (error) {
    if (error instanceof InvalidEntityError) throw new ValidationError({ '': Object.values(error.fields) })
    if (error instanceof UniqueViolationError) {
      throw new ValidationError({ '': \`Another row has the same \${error.properties.join(' and ') || 'values'}.\` })
    }
    const reason = String((error as Error).cause ?? error)
    if (/foreign key/i.test(reason)) throw new ValidationError({ '': 'A row would point at one that does not exist.' })
    // The SQL states that start with 22 are about a value that its column cannot hold.
    const { code, sqlState = code } = Object((error as Error).cause)
    if (/constraint/i.test(reason) || /^22/.test(sqlState)) {
      throw new ValidationError({ '': 'The database does not allow these values.' })
    }
    throw error
  }
}
`

/** The lines of routes.ts for a resource. `app` is what that file calls the app. */
export function routeLines({ controller, slug, key }: Resource, app: string): string[] {
  const one = key.map(({ parameter }) => `/{${parameter}}`).join('')
  const routes = [
    ['get', '', 'index'],
    ['get', '/new', 'add'],
    ['post', '', 'create'],
    ['get', one, 'show'],
    ['get', `${one}/edit`, 'edit'],
    ['put', one, 'update'],
    ['delete', one, 'remove'],
  ]
  return routes
    .slice(0, key.length > 0 ? undefined : 1)
    .map(
      ([method, path, action]) =>
        `${call(`${app}.${method}`, `/${slug}${path}`, `${controller}:${action}`)}.${call('name', `${slug}.${action}`)}`,
    )
}

export function controllerSource({ model, controller, slug, one, key, editable, given }: Resource): string {
  const order = key.map(({ property }) => `.${call('orderBy', property)}`).join('')
  const index = `  async index() {
    const page = await this.${model}.query()${order}.paginate({ page: this.request.input('page') })
    this.set({ page, items: page.items.map(plain) })
  }`
  const opening = `export default class ${controller}Controller extends Controller {`
  if (key.length === 0)
    return `import { Controller } from 'varve'\nimport { plain } from './crud.ts'\n\n${opening}\n${index}\n}\n`

  const names = key.map(({ parameter }) => parameter).join(', ')
  const parameters = key.map(({ parameter }) => `${parameter}: string`).join(', ')
  const fields = editable.length > 0 ? `[${editable.map(({ property }) => literal(property)).join(', ')}]` : undefined
  const values = fields ? `await this.request.validate(this.${model}.rules(...FIELDS))` : '{}'
  const keyValues = given.map(({ property }) => `${property}: this.request.input(${literal(property)}) || undefined`)
  const create =
    given.length > 0
      ? `// The model checks the key when it writes.
    const key: object = { ${keyValues.join(', ')} }
    await attempt(this.${model}.create({ ...values, ...key }))`
      : `await attempt(this.${model}.create(values))`
  const update = fields
    ? `const item = await this.#find(${names})
    const fields = edited(item, this.request.body, FIELDS)
    if (fields.length > 0) Object.assign(item, await this.request.validate(this.${model}.rules(...fields)))
    await attempt(item.save())`
    : `await this.#find(${names})`
  return `import { Controller } from 'varve'
import { attempt, ${fields ? 'edited, ' : ''}plain } from './crud.ts'
${fields ? `\nconst FIELDS = ${fields} as const\n` : ''}
${opening}
${index}

  async show(${parameters}) {
    this.set({ item: plain(await this.#find(${names})) })
  }

  add() {
    this.set({ item: plain(this.${model}.build()), isNew: true })
    this.view.template('form')
  }

  async create() {
    const values = ${values}
    ${create}
    return this.#done(${literal(`${one} created.`)})
  }

  async edit(${parameters}) {
    await this.show(${names})
    this.view.template('form')
  }

  async update(${parameters}) {
    ${update}
    return this.#done(${literal(`${one} saved.`)})
  }

  async remove(${parameters}) {
    await attempt((await this.#find(${names})).delete())
    return this.#done(${literal(`${one} deleted.`)})
  }

  async #find(${parameters}) {
    return (await this.${model}.find(${key.length > 1 ? `[${names}]` : names})) ?? this.abort()
  }

  #done(message: string) {
    this.app.flash.success(message)
    return this.response.redirect(this.app.router.url(${literal(`${slug}.index`)}))
  }
}
`
}
