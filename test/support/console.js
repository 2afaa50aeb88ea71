import { join } from 'node:path'
import { App } from 'varve'
import { capture } from '../../src/testing/capture.ts'

/** Runs a command line for a project in this process, which is quicker than `run`, and gives `{ code, stdout, stderr }`. */
export async function command(pathBase, ...argv) {
  const { default: bundles } = await import(join(pathBase, 'bundles/index.js'))
  return capture(new App(bundles, { pathBase }), argv)
}
