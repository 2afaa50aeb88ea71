#!/usr/bin/env node
import { main } from '../dist/src/create/main.js'

process.exitCode = await main(process.argv.slice(2))
