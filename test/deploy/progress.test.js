import { execFileSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { createProject, run } from '../support/app.js'
import { program, suite } from '../support/suite.js'

suite('a long command', { script: program('script') }, () => {
  test('shows progress on a terminal, and clears it', () => {
    const options = { cwd: createProject({}), env: { NODE: process.execPath }, encoding: 'utf8' }
    const screen = execFileSync(program('script'), ['-qec', '"$NODE" index.js assets:publish', '/dev/null'], options)
    const frames = screen.split('\r\x1b[K')
    expect(frames[2]).toMatch(/^Publishing 1\/\d+ \S+$/)
    expect(frames.at(-1)).toBe('')
    expect(screen).toContain('Published to')
  })

  test('prints only its result in a pipe', async () => {
    const result = await run(createProject({}), ['assets:publish'])
    expect(result).toEqual({ code: 0, stdout: expect.stringMatching(/^Published to .*removed\n$/), stderr: '' })
  })
})
