import type { Application } from '../container/services.ts'
import { type Place, suggest, toError, VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import type { ComponentClass, Definition } from './component.ts'
import { define, optionsOf } from './definition.ts'
import { importFile } from './import-file.ts'
import { CLASS_KINDS, type ClassKind } from './kinds.ts'
import type { Layer, Layers } from './layers.ts'
import { Override } from './override.ts'

type Sources = Definition['sources']

/** The class that each kind must extend. */
export type BaseClasses = Readonly<Record<ClassKind, abstract new (app: never) => object>>

/** Builds the winning class of each name from its layers. */
export class Classes {
  readonly #app: Application
  readonly #layers: Layers
  readonly #bases: BaseClasses
  readonly #loaded = new Map<string, ComponentClass>()

  constructor(app: Application, layers: Layers, bases: BaseClasses) {
    this.#app = app
    this.#layers = layers
    this.#bases = bases
  }

  /** The short name that a reference means, with or without its suffix. `place` is where the reference stands. */
  nameOf(kind: ClassKind, reference: string, place: Place = {}): string {
    const { suffix, folder } = CLASS_KINDS[kind]
    const short = reference.endsWith(suffix) ? reference.slice(0, -suffix.length) : reference
    const name = [short, reference].find((candidate) => this.#layers.stack(kind, candidate).length > 0)
    if (name !== undefined) return name
    const hint = suggest(short, this.#layers.names(kind)) ?? `Create ${folder}/${short}${suffix}.ts.`
    throw new VarveError('E_CLASS_NOT_FOUND', `There is no ${suffix.toLowerCase()} "${short}".`, { ...place, hint })
  }

  /** Every name of a kind, with and without its suffix. */
  references(kind: ClassKind): string[] {
    return this.#layers.names(kind).flatMap((name) => [name, name + CLASS_KINDS[kind].suffix])
  }

  /** A class that has been loaded. */
  get<Instance>(kind: ClassKind, reference: string, place?: Place): ComponentClass<Instance> {
    const Class = this.#loaded.get(`${kind}/${reference}`)
    return (Class ?? this.#loaded.get(`${kind}/${this.nameOf(kind, reference, place)}`)) as ComponentClass<Instance>
  }

  /** Whether a value is a class that extends the base class of a kind. */
  fits(kind: ClassKind, value: unknown): value is ComponentClass {
    return typeof value === 'function' && value.prototype instanceof this.#bases[kind]
  }

  async loadAll(kinds: readonly ClassKind[]): Promise<void> {
    await Promise.all(kinds.flatMap((kind) => this.#layers.names(kind).map((name) => this.load(kind, name))))
  }

  async load<Instance>(kind: ClassKind, name: string): Promise<ComponentClass<Instance>> {
    if (!this.#loaded.has(`${kind}/${name}`)) {
      const sources = await this.#build(this.#layers.stack(kind, name))
      const Winner = sources.at(-1)?.class as ComponentClass
      const options = () => optionsOf(Winner, ...this.#configured(kind, name))
      this.#loaded.set(`${kind}/${name}`, define(Winner, { name, sources }, options))
    }
    return this.get(kind, name)
  }

  /** The entries in `config/<kind>s.ts`, under the name with or without its suffix. */
  #configured(kind: ClassKind, name: string): unknown[] {
    const entries = this.#app.config.get<Dictionary>(kind, {})
    // In the order of the keys, which is that of the layers that brought them.
    return Object.entries(entries).flatMap(([key, entry]) =>
      [name, name + CLASS_KINDS[kind].suffix].includes(key) ? [entry] : [],
    )
  }

  /** The top layer's class, after the classes of the lower layers that it descends from. */
  async #build(stack: readonly Layer[]): Promise<Sources> {
    const top = stack.at(-1)
    if (!top) return []
    const { bundle, file } = top
    const exported = (await importFile(this.#app, top)).default
    const lower = stack.slice(0, -1)
    if (exported instanceof Override) {
      const beneath = await this.#build(lower)
      return [...beneath, { bundle, file, class: this.#check(applyOverride(exported, beneath, top), top) }]
    }

    const Class = this.#check(exported, top)
    // A lower file that fails to load is not an ancestor, and replacing it is a fair way to mend it.
    const imports = lower.map((layer) => this.#build([layer]).catch((): Sources => []))
    const ancestors = (await Promise.all(imports)).flat().filter((source) => Class.prototype instanceof source.class)
    return [...ancestors, { bundle, file, class: Class }]
  }

  #check(Class: unknown, layer: Layer): ComponentClass {
    const kind = layer.kind as ClassKind
    if (this.fits(kind, Class)) return Class
    const Base = this.#bases[kind]
    const hint = kind === 'models' ? 'TableModel has to be called: extends TableModel({ columns }).' : undefined
    const problem = `The default export must be a class that extends ${Base.name}.`
    throw new VarveError('E_CLASS_INVALID', problem, { ...layer, hint })
  }
}

function applyOverride({ build }: Override, beneath: Sources, layer: Layer): unknown {
  const Base = beneath.at(-1)?.class
  if (!Base) {
    throw new VarveError('E_NOTHING_BENEATH', `override() has no "${layer.name}" beneath it to build on.`, {
      ...layer,
      hint: 'List the bundle that has the class before this one, or check the name of the file.',
    })
  }
  try {
    return build(Base)
  } catch (cause) {
    throw new VarveError('E_CLASS_INVALID', `override() failed: ${toError(cause).message}`, { ...layer, cause })
  }
}
