import { Bundle } from 'varve'

export default class ThemeBundle extends Bundle {
  requires = ['blog']
}
