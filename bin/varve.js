#!/usr/bin/env node
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'

const entry = resolve('index.js')

if (!existsSync(entry)) {
  console.error(`There is no ${entry}. Run varve in an application's folder, or make one with create-varve.`)
  process.exitCode = 2
} else if (process.argv[2] === 'dev') {
  const { develop } = await import('../dist/src/dev/develop.js')
  process.exitCode = await develop(entry, process.argv.slice(3))
} else {
  await import(pathToFileURL(entry).href)
}
