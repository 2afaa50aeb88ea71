import { Bundle } from 'varve'

export default class BlogBundle extends Bundle {
  prefix = '/blog'
  requires = ['users']
}
