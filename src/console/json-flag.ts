import type { Flags } from './command.ts'

export const JSON_FLAG: Flags = { json: { type: 'boolean', description: 'Print JSON' } }
