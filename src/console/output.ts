interface Stream {
  write(chunk: string | Uint8Array): unknown
  readonly isTTY?: boolean
  readonly columns?: number
}

export interface Progress {
  /** Counts one step as done. */
  advance(detail?: string): void
  finish(): void
}

const CLEAR_LINE = '\r\x1b[K'

/** Where a command writes. Results go to standard output; warnings, errors and progress go to standard error. */
export class Output {
  readonly #out: Stream
  readonly #err: Stream
  #status = ''

  constructor(out: Stream = process.stdout, err: Stream = process.stderr) {
    this.#out = out
    this.#err = err
  }

  write(chunk: string | Uint8Array): void {
    this.#aboveStatus(this.#out, chunk)
  }

  line(text = ''): void {
    this.write(`${text}\n`)
  }

  error(text: string): void {
    this.#aboveStatus(this.#err, `${text}\n`)
  }

  json(value: unknown): void {
    this.line(JSON.stringify(value, null, 2))
  }

  /** Prints rows in aligned columns. */
  table(rows: readonly (readonly string[])[]): void {
    const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? []
    const align = (cell: string, column: number) => cell.padEnd(widths[column] ?? 0)
    for (const row of rows) this.line(row.map(align).join('  ').trimEnd())
  }

  /** A counter that redraws itself on a terminal, and prints nothing in a pipe. */
  progress(label: string, total: number): Progress {
    let done = 0
    this.#showStatus(`${label} 0/${total}`)
    return {
      advance: (detail = '') => this.#showStatus(`${label} ${++done}/${total} ${detail}`),
      finish: () => this.#showStatus(''),
    }
  }

  #showStatus(text: string): void {
    if (!this.#err.isTTY) return
    this.#status = text.slice(0, (this.#err.columns || 80) - 1)
    this.#err.write(CLEAR_LINE + this.#status)
  }

  #aboveStatus(stream: Stream, chunk: string | Uint8Array): void {
    if (this.#status) this.#err.write(CLEAR_LINE)
    stream.write(chunk)
    if (this.#status) this.#err.write(this.#status)
  }
}
