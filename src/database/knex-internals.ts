import type { Knex } from 'knex'
import type { Dictionary } from '../support/objects.ts'

// The members of knex's client that we build on. Its own declarations leave them out or type them as `any`.

export interface Statement {
  sql: string
  bindings?: readonly unknown[]
  method?: string
  options?: Dictionary
  response?: unknown
}

export interface Runner {
  connection: unknown
  run(): Promise<unknown>
  query(statement: Statement): Promise<unknown>
}

export interface Builder {
  _connection?: unknown
  toSQL(): Statement | Statement[]
}

export interface KnexTransaction {
  _promise: Promise<unknown>
  savepoint(handle: unknown): Promise<unknown>
}

export type Container = (trx: Knex.Transaction) => unknown

export interface Client {
  transacting?: boolean
  driverName: string
  config: Knex.Config
  connectionSettings: Dictionary
  pool?: { numUsed(): number }
  getPoolSettings(config: unknown): { create(): Promise<unknown> }
  runner(builder: Builder): Runner
  transaction(container: Container, config?: object, outer?: KnexTransaction | null): KnexTransaction
  query(handle: unknown, statement: Statement | string): Promise<unknown>
  stream(handle: unknown, statement: Statement, stream: unknown, options: unknown): Promise<unknown>
  _query(handle: unknown, statement: Statement): Promise<Statement>
  prepBindings(bindings?: readonly unknown[]): readonly unknown[] | undefined
  acquireConnection(): Promise<unknown>
  destroy(callback?: unknown): Promise<void>
}

export type ClientClass = new () => Client
