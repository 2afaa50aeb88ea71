/** The start of types.d.ts: the type functions that the rest of it uses. */
export const PRELUDE = `// Written by \`node index.js types:generate\`, format 1. Changes to this folder are lost.
import type * as varve from 'varve'

type IsAny<T> = 0 extends 1 & T ? true : false
export type Instance<Class> = IsAny<Class> extends true ? any : Class extends abstract new (app: never) => infer I ? I : never
export type Public<T> = { [Key in keyof T]: T[Key] extends (...args: infer Args) => T ? { method(...args: Args): unknown }['method'] : T[Key] }
type Stacked<Top, Lower> = Omit<Top, 'prototype'> & (new (app: any) => Instance<Top> & Instance<Lower>)
type Member<Class, Name> = Name extends keyof Instance<Class> ? Instance<Class>[Name] : any
type Returned<Method> = Method extends (...args: never) => infer Result ? Result : any

type Known<T> = IsAny<T> extends true ? unknown : [T] extends [never] ? unknown : T
type Caught<Result> = Result extends { '~service': infer Service } ? Service : never
type Registered<Class> = Known<Caught<Awaited<Returned<Member<Class, '~register'>>>>>

type Exported<File> = IsAny<File> extends true ? unknown : File extends (...args: never) => infer Value ? Awaited<Value> : File
type Whole = string | number | boolean | bigint | symbol | null | undefined | readonly unknown[] | Function | Date | RegExp | URL
type Merged<Lower, Top> = Top extends undefined ? Lower : Top extends Whole ? Top : Lower extends Whole ? Top : {
  [Key in keyof (Lower & Top)]: Key extends keyof Top ? (Key extends keyof Lower ? Merged<Lower[Key], Top[Key]> : Top[Key]) : Lower[Key & keyof Lower]
}
type At<Value, Path> = Path extends [infer Key, ...infer Rest]
  ? Value extends unknown ? (Key extends keyof Value ? At<Value[Key], Rest> : unknown extends Value ? unknown : undefined) : never
  : Value

type Parameter = string | number | bigint | boolean

declare module 'varve' {
  /** The class that lies beneath one of yours: \`override((Base: Beneath<'seo/models/Post'>) => ...)\`. */
  export type Beneath<Name extends keyof ClassesBeneath> = ClassesBeneath[Name]
}
`
