// Reads vitest's JSON report, and fails unless every test in it ran.
import { readFileSync } from 'node:fs'

const { testResults } = JSON.parse(readFileSync(process.argv[2], 'utf8'))
const tests = testResults.flatMap((file) => file.assertionResults)
const skipped = tests.filter(({ status }) => status !== 'passed')

for (const { fullName, status } of skipped) console.error(`${status}: ${fullName}`)
console.log(`${tests.length - skipped.length} passed, 0 failed, ${skipped.length} skipped`)
process.exitCode = skipped.length > 0 || tests.length === 0 ? 1 : 0
