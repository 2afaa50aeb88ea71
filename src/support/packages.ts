import { createRequire } from 'node:module'

/** Loads a CommonJS package at the moment it is needed, from code that cannot wait. */
export const requirePackage: <Exports>(name: string) => Exports = createRequire(import.meta.url)
