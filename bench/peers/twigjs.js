import { join } from 'node:path'
import Twig from 'twig'
import { PAGE, TEMPLATES } from './common.js'

const template = Twig.twig({
  path: join(TEMPLATES, PAGE),
  base: TEMPLATES,
  async: false,
  autoescape: true,
  rethrow: true,
})

export const renderWithTwigJs = (vars) => String(template.render(vars))
