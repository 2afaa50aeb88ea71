export { Client } from './client.ts'
export type { Page } from './page.ts'
export { type TestApp, type TestAppOptions, testApp } from './test-app.ts'
