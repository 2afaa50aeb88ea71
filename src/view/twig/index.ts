import type { EngineFactory } from '../engine.ts'
import { TwigEngine } from './twig-engine.ts'

/** Makes the engine for `.twig` files, which compiles each template to plain JavaScript functions. */
export const createTwigEngine: EngineFactory = (host) => new TwigEngine(host)
