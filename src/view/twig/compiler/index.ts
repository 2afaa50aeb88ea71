import { parseTemplate } from '../syntax/tree.ts'
import { COMPOSITION } from './composition.ts'
import { CONTROL } from './control.ts'
import { compile } from './expressions.ts'
import type { Module, Settings } from './scope.ts'
import { TAGS } from './statements.ts'
import { compileUnit } from './template.ts'

const tags = { ...TAGS, ...CONTROL, ...COMPOSITION }

/**
 * The body of a function that gives a template's `Definition`. Besides the runtime's helpers, the code knows:
 *
 *     T  the file's template      t  the same, or an `embed` in it    b  the templates whose blocks apply
 *     c  the variables            r  the render                       p  prints a value for the format
 *     o  the output so far        l  the line being run               u, v  temporaries
 */
export function compileTemplate(source: string, settings: Settings): string {
  let count = 0
  const module: Module = {
    settings,
    tags,
    compileExpression: compile,
    declarations: [],
    unique: (prefix) => `${prefix}${count++}`,
  }
  const definition = compileUnit(parseTemplate(source), { module, imports: new Map() })
  return `"use strict";\n${module.declarations.join('\n')}\nreturn (${definition})(T)`
}
