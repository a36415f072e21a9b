import { createHmac } from 'node:crypto';
import { JWT_SECRET, UNMATCHED_PLUGINS } from './rig/records.js';

export const POST_BYTES = 65_536;
const USERS = 1000;
/** A prime, so that even a short run meets routes from all over the list. */
const STRIDE = 7919;

const PLAIN = { routes: 100 };
const YUGATE = ['yugate', 'yugate-node24'];
const COMPARED = [...YUGATE, 'nginx', 'caddy', 'shenyu'];
const POST = { action: 'post', bodyBytes: POST_BYTES };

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
 * `setup` is what the gateway is configured with, `gateways` are measured unless others are asked for, and `action` is
 * the backend's handler. With `unique`, a number is added to each path, so that none comes twice. With `idleSeconds`,
 * each sample follows that long without load, so such a scene stands in the middle, where the others fill the time.
 */
export const SCENES = [
  scene('get', '1 KiB GET, 100 routes', PLAIN, [...COMPARED, 'yugate-webClient', 'shenyu-webClient']),
  scene('unique', '10,000 routes, paths that never repeat', { routes: 10_000 }, [...YUGATE, 'nginx', 'caddy'], {
    unique: true,
  }),
  scene('unmatched', `${UNMATCHED_PLUGINS.length} plugins enabled, none matching`, { ...PLAIN, unmatched: true }, [
    'yugate',
  ]),
  scene(
    'context',
    'contextPath + request + jwt plugins',
    { ...PLAIN, plugins: ['contextPath', 'jwt', 'request'] },
    ['yugate'],
    { action: 'stripped' },
  ),
  scene('post', '64 KiB POST', PLAIN, COMPARED, POST),
  scene('idle', '64 KiB POST after a minute idle', PLAIN, [...YUGATE, 'nginx'], { ...POST, idleSeconds: 60 }),
  scene('slow', '20 ms backend, 600 connections', PLAIN, COMPARED, { action: 'slow', connections: 600 }),
  scene('http2', '1 KiB GET over HTTP/2', { ...PLAIN, http2: true }, [...YUGATE, 'nginx', 'caddy'], {
    connections: 8,
    streams: 8,
  }),
  scene('latency', '1 KiB GET on one connection', PLAIN, [...YUGATE, 'baseline', 'nginx'], { connections: 1 }),
  scene('jwt', 'jwt + request plugins', { ...PLAIN, plugins: ['jwt', 'request'] }, ['yugate', 'shenyu'], {
    action: 'guarded',
  }),
];

/** The measures that are not of throughput. They are of Yugate alone. */
export const EXTRAS = [
  { name: 'load', title: 'Time to load 1,000 and 10,000 routes, and to change one rule', gateways: ['yugate'] },
  { name: 'reload', title: 'Longest wait and peak memory while 10,000 routes load or reload', gateways: YUGATE },
  {
    name: 'transfer',
    title: 'Memory added by a 1 GiB upload and a 1 GiB download',
    gateways: ['yugate', 'yugate-webClient'],
  },
];

/** The requests that the load goes through in turn. The first is for the route that is configured last. */
export function requestsOf({ setup: { routes, plugins }, action }) {
  const signsIn = plugins?.includes('jwt');
  return Array.from({ length: signsIn ? USERS : routes }, (_, i) => ({
    path: `/r${routes - 1 - ((i * STRIDE) % routes)}/${action}/item`,
    authorization: signsIn ? bearer(i) : undefined,
  }));
}
