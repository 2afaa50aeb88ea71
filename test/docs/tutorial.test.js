import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { serve } from '../support/app.js'
import { tempFolder, writeFiles } from '../support/files.js'
import { machine, shell } from '../support/install.js'
import { root } from '../support/suite.js'

const blocks = [...readFileSync(join(root, 'docs/tutorial.md'), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)]

/** A block that opens with a path in a comment is that file, and any other `sh` block is commands. */
test('the tutorial works from its first file to its last command', { timeout: 240_000 }, async () => {
  const { env } = await machine()
  const project = tempFolder()
  await shell([process.execPath, join(root, 'bin/create-varve.js'), project, '--no-install'], { env })
  // The tests of create-varve do the real install.
  mkdirSync(join(project, 'node_modules'))
  symlinkSync(root, join(project, 'node_modules/varve'))
  for (const name of ['typescript', '@types'])
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name))

  const printed = {}
  for (const [, language, text] of blocks.filter(([, language]) => language !== 'console')) {
    const file = /^(?:\/\/|\{#|#) (\S+)/.exec(text)?.[1]
    if (file) writeFiles(project, { [file]: text })
    else expect(language).toBe('sh')
    for (const line of file ? [] : text.trim().split('\n'))
      printed[line] = await shell(line.split(' '), { cwd: project, env })
  }

  expect(printed).toMatchObject({
    'node index.js bundle:explain EntryModel': expect.stringMatching(/wins +towns.*extended +guests/s),
    'npm test': expect.stringMatching(/a guest signs the book.*pass 2/s),
    'node index.js deploy:cron': expect.stringMatching(/^0 3 \* \* \* .*guests\/tidy$/m),
    'node index.js guests/tidy': 'Removed 0 old entries.\n',
  })
  const { url } = await serve(project)
  expect(await (await fetch(`${url}/guests`)).text()).toContain('name="town"')
})
