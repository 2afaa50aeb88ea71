/** The names of the methods that a prototype chain has above `base`. */
export function methodsAbove(prototype: object, base: object): string[] {
  if (prototype === base) return []
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor')
    .map(([name]) => name)
  return [...new Set([...own, ...methodsAbove(Object.getPrototypeOf(prototype), base)])]
}
