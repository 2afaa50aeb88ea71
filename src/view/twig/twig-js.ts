import { requirePackage } from '../../support/packages.ts'

export interface SourceToken {
  readonly type: string
  readonly position: { readonly start: number; readonly end: number }
}

/** The parts of twig.js that the engine uses. The package has no types of its own. */
export interface TwigJs {
  token: {
    definitions: { type: string; open: string; close: string }[]
    findEnd(rest: string, definition: { type: string }, start: number): number
  }
  tokenize(source: string): SourceToken[]
  compile(this: { options: { rethrow: true } }, tokens: object[]): unknown[]
  logic: { handler: object; compile(token: never): object }
  expression: { compile(token: never): void }
  filters: Record<'escape' | 'truncate' | 'spaceless', (value: string, parameters?: unknown[]) => unknown>
  functions: { dump(...values: unknown[]): string }
  lib: {
    date(format: string, date: Date): string
    stripTags(text: string, allowed: string): string
    strtotime(text: string, now: number): number | false
    vsprintf(format: string, values: unknown[]): string | false
  }
}

let instance: TwigJs | undefined

/** A private twig.js, loaded on first use. It holds no templates, and an application's own twig.js is left alone. */
export function twigJs(): TwigJs {
  if (!instance) {
    const { factory } = requirePackage<{ factory(): { extend(use: (internals: TwigJs) => void): void } }>('twig')
    factory().extend((internals: TwigJs) => {
      instance = internals
    })
  }
  return instance as TwigJs
}
