import type { ConfigContext } from 'varve'

/** Everyone who registers may write. With `defaultRoles: []` in a later config, only those given the role may. */
export default ({ previous }: ConfigContext<{ defaultRoles?: string[] }>) => ({
  defaultRoles: [...(previous.defaultRoles ?? []), 'author'],
})
