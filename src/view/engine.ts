import type { Dictionary } from '../support/objects.ts'

/** One template in one bundle. There is one such object per file, so an engine may use it as a key. */
export interface TemplateFile {
  /** The path beneath `templates/`, with its extension. */
  readonly name: string
  readonly bundle: string
  readonly file: string
}

export type TemplateFunction = (...args: never[]) => unknown

/** What a template produces. It decides how values are escaped. */
export type Format = 'html' | 'xml' | 'json' | 'text'

/** What the view gives an engine to work with. */
export interface EngineHost {
  /**
   * The file that `name` means when `from` extends, includes or imports it: a path with or without its extension,
   * `@alias/path`, or `@parent`. Answers are remembered, so this is cheap enough for every render.
   */
  find(name: string, from: TemplateFile): TemplateFile | undefined
  /** As `find`, but throws an error that suggests the nearest name. */
  resolve(name: string, from: TemplateFile): TemplateFile
  /** The text of a template, decoded, with `\n` line ends. */
  read(template: TemplateFile): string
  readonly globals: Readonly<Dictionary>
  readonly filters: Readonly<Dictionary<TemplateFunction>>
  readonly functions: Readonly<Dictionary<TemplateFunction>>
  /** This engine's entry in `config/view.ts`. */
  readonly options: Readonly<Dictionary>
  /** The options that a template was written for: in a packaged bundle, only those which that bundle sets itself. */
  optionsOf(template: TemplateFile): Readonly<Dictionary>
  /** A folder of the engine's own under `storage/`, for compiled code. It may not exist yet. */
  readonly cachePath: string
}

/** What stays the same through one render, in every layout, partial and macro. */
export interface Rendering {
  readonly format: Format
  /** What templates know as `this`. */
  readonly self: object
}

/**
 * A template language. An engine compiles each template once and keeps it: when a template, a filter or a function
 * changes, the view makes a new engine. It escapes every value for the format unless the value is `Markup`.
 */
export interface ViewEngine {
  /** Compiles without rendering, and throws what is wrong with the template. */
  compile(template: TemplateFile): void
  /** Renders synchronously, and leaves `vars` unchanged. */
  render(template: TemplateFile, vars: Readonly<Dictionary>, rendering: Rendering): string
}

export type EngineFactory = (host: EngineHost) => ViewEngine | Promise<ViewEngine>
