import { readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { expect, test } from 'vitest'
import { listFiles } from '../src/support/paths.ts'
import { root } from './support/suite.js'

/** A folder of src/ may import from its own line and from those above it. */
const LEVELS = [
  ['support'],
  ['config', 'events', 'container', 'log'],
  ['bundles'],
  ['cache', 'database', 'view'],
  ['models', 'http'],
  ['session', 'schema', 'migrations'],
  ['console', 'explain', 'generate', 'server', 'deploy', 'dev', 'create'],
  ['app'],
  ['testing', 'index.ts'],
]

const sources = (folder) =>
  listFiles(join(root, folder)).filter((file) => file.endsWith('.ts') && !file.includes('skeleton/'))
const read = (...path) => readFileSync(join(root, ...path), 'utf8')
const importsOf = (text) =>
  [...text.matchAll(/^(?:import|export) (type )?[^'=(]*'([^']+)'$/gm)].map(([, type, from]) => ({ type, from }))
const levelOf = (file) => LEVELS.findIndex((level) => level.includes(file.split('/')[0]))

const graph = new Map(
  sources('src').map((file) => {
    const own = importsOf(read('src', file)).filter(({ from }) => from.startsWith('.'))
    return [file, own.map(({ type, from }) => ({ type, file: relative('.', join(dirname(file), from)) }))]
  }),
)

test('imports in src/ point one way', () => {
  expect([...graph.keys()].filter((file) => levelOf(file) === -1)).toEqual([])
  const upward = [...graph].flatMap(([file, imports]) =>
    imports.filter((other) => levelOf(other.file) > levelOf(file)).map((other) => `${file} -> ${other.file}`),
  )
  expect(upward).toEqual([])
})

test('no modules load each other', () => {
  const done = new Set()
  const cycles = []
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '))
    if (trail.includes(file) || done.has(file)) return
    for (const other of graph.get(file) ?? []) if (!other.type) visit(other.file, [...trail, file])
    done.add(file)
  }
  for (const file of graph.keys()) visit(file, [])
  expect(cycles).toEqual([])
})

test('a bundle imports from nothing of ours but `varve` and itself', () => {
  const outside = sources('bundles').flatMap((file) => {
    const leaves = ({ from }) => from.startsWith('.') && !join(dirname(file), from).startsWith(`${file.split('/')[0]}/`)
    return importsOf(read('bundles', file))
      .filter(leaves)
      .map(({ from }) => `${file} -> ${from}`)
  })
  expect(outside).toEqual([])
})
