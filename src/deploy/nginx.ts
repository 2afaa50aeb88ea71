import { createHash } from 'node:crypto'
import { PUBLISHED } from '../http/published.ts'
import { nginxWord } from './quote.ts'

export interface Site {
  readonly domains: readonly string[]
  /** A port, or an address with one. */
  readonly listen: string | undefined
  readonly tls: { readonly cert: string; readonly key: string } | undefined
  readonly upstreams: readonly string[]
  readonly root: string
  /** In bytes. */
  readonly bodyLimit: number
  /** The app's own, in milliseconds. */
  readonly keepAlive: number
}

/** A file for nginx's `http` block, such as those in sites-enabled/. */
export function nginxSite(site: Site): string {
  // Upstreams and variables share one namespace with every other site.
  const id = `varve_${createHash('sha256').update(`${site.root} ${site.domains}`).digest('hex').slice(0, 6)}`
  const names = `server_name ${site.domains.map(nginxWord).join(' ') || '_'};`
  return `upstream ${id} {
    ${servers(site.upstreams).join('\n    ')}
    keepalive 32;
    # Shorter than the app's, so that nginx never reuses a connection that the app is closing.
    keepalive_timeout ${Math.floor(site.keepAlive * 0.8)}ms;
}

# A URL with ?v=<hash> is served from disk only if assets:publish saw that very content.
map $request_method:$arg_v $${id}_folder {
    "~^(GET|HEAD):$" "";
    "~^(GET|HEAD):[0-9a-f]+$" /${PUBLISHED}/$arg_v;
    default /${PUBLISHED}/none;
}

map $arg_v $${id}_cache {
    "" no-cache;
    default "public, max-age=31536000, immutable";
}
${site.tls && !site.listen ? redirectToHttps(names) : ''}
server {
    ${listening(site).join('\n    ')}
    ${names}
    root ${nginxWord(site.root)};
    client_max_body_size ${site.bodyLimit || 1};

    location / {
        try_files $${id}_folder$uri @app;
        include mime.types;
        types {
            text/javascript mjs;
            application/manifest+json webmanifest;
        }
        charset utf-8;
        gzip on;
        gzip_vary on;
        gzip_types text/css text/javascript application/javascript image/svg+xml;
        add_header Cache-Control $${id}_cache;
        add_header X-Content-Type-Options nosniff always;
    }

    # Hidden files are never read from disk.
    location ~ "(?!^/\\.well-known/)/\\." {
        try_files /${PUBLISHED}/none @app;
    }

    location @app {
        proxy_pass http://${id};
        proxy_http_version 1.1;
        proxy_connect_timeout 3s;
        proxy_set_header Connection "";
        proxy_set_header Host $http_host;
        # These replace whatever the client sent.
        proxy_set_header X-Forwarded-For $remote_addr;
        proxy_set_header X-Forwarded-Host $http_host;
        proxy_set_header X-Forwarded-Proto $scheme;
        proxy_set_header Forwarded "";
        # Room for a security policy and several cookies.
        proxy_buffer_size 16k;
        proxy_buffers 8 16k;
    }
}
`
}

function servers(upstreams: readonly string[]): string[] {
  const lines = (options: string) => upstreams.map((upstream) => `server ${nginxWord(upstream)}${options};`)
  if (upstreams.length === 1) return lines('')
  const why = '# nginx shuns an instance for 10 s after a failure. Rather than give up, it then tries them all again.'
  return [...lines(''), why, ...lines(' backup max_fails=0')]
}

function listening({ listen, tls }: Site): string[] {
  const addresses = listen ? [nginxWord(listen)] : ['', '[::]:'].map((host) => host + (tls ? 443 : 80))
  const lines = addresses.map((address) => `listen ${address}${tls ? ' ssl' : ''};`)
  if (!tls) return lines
  const files = [`ssl_certificate ${nginxWord(tls.cert)};`, `ssl_certificate_key ${nginxWord(tls.key)};`]
  return [...lines, ...files, 'ssl_protocols TLSv1.2 TLSv1.3;']
}

const redirectToHttps = (names: string) => `
server {
    listen 80;
    listen [::]:80;
    ${names}
    return 308 https://$host$request_uri;
}
`
