import { Edge } from 'edge.js'
import nunjucks from 'nunjucks'
import { compareCalls } from '../lib/compare.js'
import { bootApp, PRODUCTS } from '../lib/fixture.js'
import { renderByHand } from '../peers/by-hand.js'
import { EDGE_TEMPLATES, PAGE, TEMPLATES, TITLE } from '../peers/common.js'
import { renderWithTwigJs } from '../peers/twigjs.js'

const app = await bootApp()
const environment = new nunjucks.Environment(new nunjucks.FileSystemLoader(TEMPLATES), { autoescape: true })
const edge = Edge.create({ cache: true }).mount(EDGE_TEMPLATES)
const vars = () => ({ title: TITLE, products })
const products = PRODUCTS.slice(0, 20)

await compareCalls('Render the list page', {
  Varve: () => app.view.render(PAGE, vars()),
  'twig.js': () => renderWithTwigJs(vars()),
  Nunjucks: () => environment.render(PAGE, vars()),
  Edge: () => edge.render('index', vars()),
  'by hand': () => renderByHand(vars()),
})
await app.close()
