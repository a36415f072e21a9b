import { LOOPBACK, unusedPort } from '../../test/support/net.js';
import { nginxProgram } from '../gateways/nginx.js';
import { POST_BYTES } from '../scenes.js';
import { untilAnswered } from './ready.js';

export const REPLY = '0123456789abcdef'.repeat(64);

const reply = `return 200 "${REPLY}";`;
/** Shows that jwt and request have both run. */
const guarded = `if ($http_x_user !~ ^user-) { return 401; } if ($http_x_gateway != bench) { return 400; } ${reply}`;

/** nginx, which gives `REPLY` only to a request that arrives as its scene means it to. Gives its address. */
export async function startBackend(rig) {
  const port = await unusedPort();
  const server = `
    server {
      listen ${LOOPBACK}:${port} backlog=4096;
      location ~ ^(/r\\d+)?/get/ { ${reply} }
      location ~ ^/r\\d+/slow/ { echo_sleep 0.02; echo -n "${REPLY}"; }
      location ~ ^/r\\d+/post/ {
        if ($content_length != ${POST_BYTES}) { return 400; }
        echo_read_request_body;
        echo -n "${REPLY}";
      }
      location ~ ^/r\\d+/guarded/ { ${guarded} }
      location /stripped/ { ${guarded} }
      location / { return 404; }
    }`;
  const program = rig.launchHelper(nginxProgram(server, 'load_module /usr/lib/nginx/modules/ngx_http_echo_module.so;'));
  await untilAnswered('the backend', program, port, { path: '/r0/get/', expected: REPLY });
  return `${LOOPBACK}:${port}`;
}
