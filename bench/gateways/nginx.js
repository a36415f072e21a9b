import { LOOPBACK } from '../../test/support/net.js';
import { prefixesOf } from '../rig/records.js';

const TEMP_PATHS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);

/** One nginx process with `http` in its http block. It logs no request, and keeps bodies in memory. */
export function nginxProgram(http, main = '') {
  const conf = `${main}
    daemon off; master_process off; pid nginx.pid; worker_rlimit_nofile 8192;
    events { worker_connections 8192; }
    http {
      access_log off; keepalive_requests 1000000000; keepalive_timeout 1h; client_body_buffer_size 128k;
      ${TEMP_PATHS.join(' ')}
      ${http}
    }`;
  return { command: ['/usr/sbin/nginx', '-p', '.', '-c', 'nginx.conf', '-e', 'stderr'], files: { 'nginx.conf': conf } };
}

export function nginx({ port, setup, backend }) {
  return nginxProgram(`
    upstream backend { server ${backend}; keepalive 1024; keepalive_requests 1000000000; keepalive_timeout 1h; }
    server {
      listen ${LOOPBACK}:${port} ${setup.http2 ? 'http2' : ''} backlog=4096;
      proxy_http_version 1.1; proxy_set_header Connection "";
      ${prefixesOf(setup.routes)
        .map((prefix) => `location ${prefix}/ { proxy_pass http://backend; }`)
        .join('\n')}
    }`);
}
