import { spawnSync } from 'node:child_process'
import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createProject, run } from '../support/app.js'
import { tempFolder } from '../support/files.js'
import { program, suite } from '../support/suite.js'

suite('deploy:systemd', { 'systemd-analyze': program('systemd-analyze') }, () => {
  test('prints a unit that systemd reads as it was meant', async () => {
    const project = join(tempFolder(), `it's "100%h" $HOME`)
    renameSync(createProject({ '.env': 'APP_ENV="a %b"' }), project)
    const { stdout } = await run(project, ['deploy:systemd', '--user', 'www-data', '--workers', '3'])
    const unit = join(tempFolder({ 'site.service': stdout }), 'site.service')
    const verify = (env) => spawnSync(program('systemd-analyze'), ['verify', unit], { env, encoding: 'utf8' })

    expect(verify({})).toMatchObject({ status: 0, stderr: '' })
    const understood = verify({ SYSTEMD_LOG_LEVEL: 'debug' }).stdout
    for (const line of [`WorkingDirectory: ${project}`, 'Environment: APP_ENV=a %b', 'User: www-data']) {
      expect(understood).toContain(`${line}\n`)
    }
    expect(understood).toContain('index.js --migrate --workers 3')
  })
})
