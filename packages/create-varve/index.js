#!/usr/bin/env node
await import(new URL('bin/create-varve.js', import.meta.resolve('varve/package.json')).href)
