/** The part of a logger that the framework's lower layers write to. */
export type Reporter = Record<'debug' | 'info' | 'warn' | 'error', (details: object, message: string) => void>
