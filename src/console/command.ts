import { Component } from '../bundles/component.ts'
import type { MaybePromise } from '../support/objects.ts'
import type { Output } from './output.ts'

export interface Flag {
  readonly type: 'string' | 'boolean'
  readonly description: string
  readonly required?: boolean
  readonly multiple?: boolean
}

/**
 * A command-line command. `commands/user/CreateCommand.ts` is run as `node index.js user:create`.
 *
 * @example
 * export default class CreateCommand extends Command {
 *   static description = 'Create a user'
 *   static args = ['email', 'name?']
 *   static flags: Flags = { admin: { type: 'boolean', description: 'Make an administrator' } }
 *
 *   async run(email: string, name?: string) {
 *     this.output.line(`Created ${email}${this.flag('admin') ? ' as an administrator' : ''}`)
 *   }
 * }
 */
export abstract class Command extends Component {
  static description = ''
  /** The names of the positional arguments. One that ends in `?` may be left out. */
  static args: readonly string[] = []
  static flags: Flags = {}
  /** With `'services'`, the providers have registered but nothing has booted. With `false`, there is only the config. */
  static boots: boolean | 'services' = true

  declare readonly output: Output
  declare readonly flags: Readonly<Record<string, string | boolean | string[] | undefined>>

  /** Does the work. A number that it returns is the exit code. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a command need not return anything
  abstract run(...args: (string | undefined)[]): MaybePromise<number | void>

  /** The value of a flag, by its name on the command line: `this.flag<string>('name')`, `this.flag('dry-run')`. */
  flag<Value extends string | boolean | string[] = boolean>(name: string): Value | undefined {
    return this.flags[name] as Value | undefined
  }
}

export type Flags = Readonly<Record<string, Flag>>
