import { LOOPBACK } from '../../test/support/net.js';
import { prefixesOf } from '../rig/records.js';

/** The prefixes share one handler. With one each, Caddy would keep a connection pool for every route. */
export function caddy({ port, setup, backend }) {
  const transport = {
    protocol: 'http',
    compression: false,
    keep_alive: { max_idle_conns_per_host: 1024, idle_timeout: '1h' },
  };
  const route = {
    match: [{ path: prefixesOf(setup.routes).map((prefix) => `${prefix}/*`) }],
    handle: [{ handler: 'reverse_proxy', upstreams: [{ dial: backend }], transport }],
  };
  const server = { listen: [`${LOOPBACK}:${port}`], automatic_https: { disable: true }, routes: [route] };
  if (setup.http2) server.protocols = ['h1', 'h2c'];
  const config = {
    admin: { disabled: true, config: { persist: false } },
    logging: { logs: { default: { level: 'PANIC' } } },
    apps: { http: { servers: { bench: server } } },
  };
  return {
    command: ['caddy', 'run', '--config', 'caddy.json'],
    files: { 'caddy.json': config },
    env: { XDG_DATA_HOME: 'data', XDG_CONFIG_HOME: 'config' },
  };
}
