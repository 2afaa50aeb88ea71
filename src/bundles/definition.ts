import { type Dictionary, merge } from '../support/objects.ts'
import { type ComponentClass, DEFINITION, type Definition } from './component.ts'

/**
 * A subclass that carries its definition. Modules are shared by every app in the process, so the definition cannot go
 * on the class itself. The options are worked out on first use, when the config is complete.
 */
export function define<Class extends ComponentClass>(
  Base: Class,
  identity: Omit<Definition, 'options'>,
  computeOptions: () => Dictionary,
): Class {
  let options: Dictionary | undefined
  const definition: Definition = {
    ...identity,
    get options() {
      options ??= computeOptions()
      return options
    },
  }
  // Named by its key, since stack traces do not go by a name that is set afterwards.
  const name = Base.name || identity.name
  const { [name]: Defined } = { [name]: class extends (Base as ComponentClass) {} }
  return Object.defineProperty(Defined, DEFINITION, { value: definition }) as Class
}

/** `static defaults` from the root of the class chain down, and then each of the further layers. */
export function optionsOf(Class: object, ...further: unknown[]): Dictionary {
  const defaults: unknown[] = []
  for (let link = Class; link; link = Object.getPrototypeOf(link)) {
    if (Object.hasOwn(link, 'defaults')) defaults.unshift((link as { defaults: unknown }).defaults)
  }
  return [...defaults, ...further].reduce(merge, {}) as Dictionary
}
