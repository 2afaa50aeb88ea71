export type { ConnectionConfig, DatabaseConfig, Naming } from './config.ts'
export { Database, type TransactionOptions } from './database.ts'
export type { DialectName } from './dialects/dialect.ts'
export type { QueryEvent } from './observers.ts'
