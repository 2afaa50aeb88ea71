import { type SpawnSyncOptions, spawnSync } from 'node:child_process'

/** Runs the npm that started this process, or else the one on the PATH, and gives what went wrong, if anything did. */
export function npm(args: readonly string[], options: SpawnSyncOptions): string | undefined {
  const cli = process.env.npm_execpath
  const { status, error, stderr } = cli?.endsWith('npm-cli.js')
    ? spawnSync(process.execPath, [cli, ...args], options)
    : spawnSync('npm', args, { ...options, shell: process.platform === 'win32' })
  return status === 0 ? undefined : `npm ${args[0]} failed. ${error?.message ?? stderr ?? ''}`.trim()
}
