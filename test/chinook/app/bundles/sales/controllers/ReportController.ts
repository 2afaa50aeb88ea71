import { Controller } from 'varve'

export default class ReportController extends Controller {
  async total() {
    return (await this.Invoice.total()).toFixed(2)
  }
}
