import type { ServerSettings } from '../server/settings.ts'
import { CLOSE_TIMEOUT_MS } from '../server/worker-process.ts'
import { unitText, unitWord } from './quote.ts'

export interface Service {
  readonly name: string
  readonly user: string
  readonly env: string
  readonly pathBase: string
  readonly workers: number
  readonly settings: ServerSettings
}

export function systemdUnit({ name, user, env, pathBase, workers, settings }: Service): string {
  const node = `${unitWord(process.execPath)} index.js`
  // The primary gets to end its own workers before systemd does.
  const stopSeconds = Math.ceil((settings.drainDelay + settings.drainTimeout + 2 * CLOSE_TIMEOUT_MS) / 1000)
  return `[Unit]
Description=${unitText(name.trim())}
After=network.target

[Service]
Type=exec
User=${unitText(user)}
WorkingDirectory=${unitText(pathBase)}
Environment=${unitWord(`APP_ENV=${env}`)}
ExecStartPre=${node} assets:publish
ExecStart=${node} --migrate --workers ${workers}
ExecReload=${node} db:migrate
ExecReload=${node} assets:publish
ExecReload=/bin/sh -c "kill -HUP $$MAINPID"
Restart=on-failure
RestartSec=2
KillMode=mixed
TimeoutStopSec=${stopSeconds}
LimitNOFILE=65536
NoNewPrivileges=true

[Install]
WantedBy=multi-user.target
`
}
