import { resolve } from 'node:path'
import type { DestinationStream, LevelWithSilent, Logger } from 'pino'
import type { Application } from '../container/services.ts'
import { type Place, suggest, VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import { requirePackage } from '../support/packages.ts'
import { isSecretName, redact } from '../support/secrets.ts'

/**
 * The default pino logger, and the way to the others.
 *
 * @example
 * app.log.info({ orderId }, 'Order paid')
 * app.log.logger('audit').warn('Role changed')
 */
export type Log = Logger & { logger(name: string): Logger }

type Target = string | DestinationStream

/** An entry of `config/loggers.ts`. What it leaves out comes from the entry `default`. */
export interface LoggerConfig {
  readonly level?: LevelWithSilent
  /** `'stdout'`, `'stderr'`, a file path from `storage/`, or a stream. */
  readonly to?: Target | readonly Target[]
  /** Whether standard output and standard error get lines for people rather than JSON. */
  readonly pretty?: boolean
  /** Further property names whose values are left out. */
  readonly redact?: readonly string[]
}

const DESCRIPTORS: Dictionary<number> = { stdout: 1, stderr: 2 }

/** Makes each logger on first use. Lines are written synchronously, so none is lost when the process ends. */
export class Loggers {
  readonly #config: Dictionary<LoggerConfig>
  readonly #pathStorage: string
  readonly #loggers = new Map<string, Logger>()
  readonly #files: { end(): void }[] = []

  constructor(config: Dictionary<LoggerConfig>, pathStorage: string) {
    this.#config = config
    this.#pathStorage = pathStorage
  }

  get log(): Log {
    return Object.assign(this.get('default'), { logger: (name: string) => this.get(name) })
  }

  get(name: string): Logger {
    const logger = this.#loggers.get(name) ?? this.#create(name)
    this.#loggers.set(name, logger)
    return logger
  }

  /** Closes the log files. A later line opens its file again. */
  close(): void {
    for (const file of this.#files.splice(0)) file.end()
  }

  #create(name: string): Logger {
    assertLogger(name, this.#config)
    const config = { ...this.#config.default, ...this.#config[name] }
    const { level = 'info', to = 'stderr', pretty = false, redact: names = [] } = config
    const isSecret = (key: string) => isSecretName(key) || names.includes(key)
    const streams = [to].flat().map((target) => this.#open(target, pretty))
    const pino = requirePackage<typeof import('pino')>('pino')
    // Redacting the finished line covers child bindings, errors and every depth alike.
    const write = (line: string) => {
      const safe = `${JSON.stringify(redact(JSON.parse(line), isSecret))}\n`
      for (const stream of streams) stream.write(safe)
    }
    const levels = [...Object.keys(pino.levels.values), 'silent']
    if (!levels.includes(level.toLowerCase())) {
      const problem = `LOG_LEVEL, or the level of the logger "${name}", is "${level}", which is no level.`
      throw new VarveError('E_CONFIG_INVALID', problem, { hint: `Use one of: ${levels.join(', ')}.` })
    }
    const serializers = { error: pino.stdSerializers.err }
    return pino({ level, serializers, name: name === 'default' ? undefined : name }, { write })
  }

  #open(target: Target, pretty: boolean): DestinationStream {
    if (typeof target !== 'string') return target
    const { destination } = requirePackage<typeof import('pino')>('pino')
    const descriptor = DESCRIPTORS[target]
    if (descriptor) {
      const stream = destination({ dest: descriptor, sync: true })
      return pretty ? prettyStream(stream) : stream
    }
    let file: ReturnType<typeof destination> | undefined
    const end = () => {
      file?.end()
      file = undefined
    }
    const write = (line: string) => {
      if (!file) this.#files.push({ end })
      file ??= destination({ dest: resolve(this.#pathStorage, target), mkdir: true, sync: true })
      file.write(line)
    }
    return { write }
  }
}

/** The logger for a failure that no error page tells of. */
export function errorLogOf({ log, config }: Application): Logger {
  return log.logger(config.get<string | false>('app.error.log', false) || 'default')
}

export function assertLogger(name: string, config: Dictionary<LoggerConfig>, place?: Place): void {
  if (name === 'default' || Object.hasOwn(config, name)) return
  const hint = suggest(name, Object.keys(config))
  throw new VarveError('E_LOGGER_NOT_FOUND', `There is no logger "${name}" in config/loggers.ts.`, { ...place, hint })
}

function prettyStream(stream: DestinationStream): DestinationStream {
  const { prettyFactory } = requirePackage<typeof import('pino-pretty')>('pino-pretty')
  // A message is printed bare, so line breaks and terminal codes in it are shown as escapes.
  const messageFormat = (line: Dictionary) =>
    JSON.stringify(String(line.msg ?? ''))
      .slice(1, -1)
      .replaceAll('\\"', '"')
  const prettify = prettyFactory({ ignore: 'pid,hostname', messageFormat })
  return { write: (line) => stream.write(prettify(line)) }
}

declare module '../container/services.ts' {
  interface Services {
    readonly log: Log
  }
}
