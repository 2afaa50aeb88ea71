import type { ConfigContext } from 'varve'

// Standard output is left to tasks and commands. A file's path starts from storage/.
export default ({ env }: ConfigContext) => ({
  default: { level: process.env.LOG_LEVEL || 'info', to: ['stderr'], pretty: env === 'development' },
  error: { level: 'error', to: ['stderr', 'logs/error.log'] },
})
