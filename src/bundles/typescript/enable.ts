import module from 'node:module'

// Whatever runs the framework from its source, such as a test runner, runs TypeScript already.
let enabled: Promise<void> | undefined = import.meta.url.endsWith('.ts') ? Promise.resolve() : undefined

/** Teaches this process to import TypeScript. */
export function enableTypeScript(cachePath: string): Promise<void> {
  enabled ??= registerHooks(cachePath)
  return enabled
}

async function registerHooks(cachePath: string): Promise<void> {
  const { registerHooks } = module as { registerHooks?: (hooks: object) => void }
  if (!registerHooks) return module.register('./hooks.js', import.meta.url, { data: cachePath })
  const { initialize, load } = await import('./hooks.ts')
  initialize(cachePath)
  registerHooks({ load })
}
