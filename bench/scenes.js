import { createHmac } from 'node:crypto';
import { JWT_SECRET, UNMATCHED_PLUGINS } from './rig/records.js';

export const POST_BYTES = 65_536;
const USERS = 1000;
/** A prime, so that even a short run meets routes from all over the list. */
const STRIDE = 7919;

const PLAIN = { routes: 100 };
const MANY = { routes: 10_000 };
const YUGATE = ['yugate', 'yugate-webClient', 'baseline'];
const COMPARED = [...YUGATE, 'nginx', 'caddy', 'shenyu'];

function bearer(user) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const signed = `${encode({ alg: 'HS256', typ: 'JWT' })}.${encode({ sub: `user-${user}`, exp: 4_102_444_800 })}`;
  return `Bearer ${signed}.${createHmac('sha256', JWT_SECRET).update(signed).digest('base64url')}`;
}

const scene = (name, title, setup, gateways, more) => ({
  name,
  title,
  setup,
  gateways,
  action: 'get',
  connections: 64,
  ...more,
});

/**
 * `setup` is what the gateway is configured with, and `action` the backend's handler.
 * With `unique`, a number is added to each path, so that none comes twice.
 */
export const SCENES = [
  scene('get', '1 KiB GET, 100 routes', PLAIN, [...COMPARED, 'shenyu-webClient']),
  scene('post', '64 KiB POST', PLAIN, COMPARED, { action: 'post', bodyBytes: POST_BYTES }),
  scene('slow', '20 ms backend, 600 connections', PLAIN, COMPARED, { action: 'slow', connections: 600 }),
  scene('routes', '10,000 routes', MANY, COMPARED),
  scene('jwt', 'jwt + request plugins', { ...PLAIN, plugins: ['jwt', 'request'] }, [...YUGATE, 'shenyu'], {
    action: 'guarded',
  }),
  scene('unique', '10,000 routes, paths that never repeat', MANY, ['yugate', 'nginx'], { unique: true }),
  scene(
    'context',
    'contextPath + request + jwt plugins',
    { ...PLAIN, plugins: ['contextPath', 'jwt', 'request'] },
    ['yugate'],
    { action: 'stripped' },
  ),
  scene('unmatched', `${UNMATCHED_PLUGINS.length} plugins enabled, none matching`, { ...PLAIN, unmatched: true }, [
    'yugate',
  ]),
];

/** The requests that the load goes through in turn. The first is for the route that is configured last. */
export function requestsOf({ setup: { routes, plugins }, action }) {
  const signsIn = plugins?.includes('jwt');
  return Array.from({ length: signsIn ? USERS : routes }, (_, i) => ({
    path: `/r${routes - 1 - ((i * STRIDE) % routes)}/${action}/item`,
    authorization: signsIn ? bearer(i) : undefined,
  }));
}
