export interface Argument {
  readonly name?: string
  readonly value: Expression
}

export type Expression =
  | { kind: 'literal'; value: string | number | boolean | null }
  | { kind: 'variable'; name: string }
  | { kind: 'list'; items: Expression[] }
  | { kind: 'hash'; entries: { key?: Expression; value: Expression }[] }
  | { kind: 'spread'; value: Expression }
  | { kind: 'arrow'; parameters: string[]; body: Expression }
  | { kind: 'unary'; operator: string; value: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; yes: Expression; no: Expression }
  | { kind: 'attribute'; object: Expression; key: Expression; args?: Argument[]; optional?: boolean }
  | { kind: 'function'; name: string; args: Argument[]; line: number }
  | { kind: 'filter'; name: string; value: Expression; args: Argument[]; line: number }
  | { kind: 'test'; name: string; value: Expression; args: Argument[]; line: number }

export type Of<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>

export const literal = (value: Of<'literal'>['value']): Expression => ({ kind: 'literal', value })
