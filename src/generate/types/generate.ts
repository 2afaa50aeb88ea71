import { STAGES, type Stages } from '../../console/stages.ts'
import type { Application } from '../../container/services.ts'
import { toError } from '../../support/errors.ts'
import { declareClasses } from './classes.ts'
import { declareConfig } from './config.ts'
import { Draft } from './draft.ts'
import { PRELUDE } from './prelude.ts'
import { declareActions, declareRouteNames } from './routes.ts'
import { declareServices } from './services.ts'

/**
 * Writes `.varve/` for an app that has been loaded. The app is started but not booted, so no model is initialized.
 * If it does not start, the rest is written all the same, and `warn` is told why.
 */
export async function generateTypes(app: Application, warn: (text: string) => void): Promise<Draft> {
  const draft = new Draft(app.pathBase)
  draft.statement(PRELUDE)
  declareClasses(app, draft)
  declareConfig(app, draft)
  await declareActions(app, draft)
  try {
    await (app as Application & { [STAGES]: Stages })[STAGES].start()
    await declareRouteNames(app, draft)
  } catch (error) {
    warn(`The app does not start, so route names are not typed, and services may be missing. ${toError(error).message}`)
  }
  declareServices(app, draft)
  draft.save()
  return draft
}
