import { unusedPort } from '../../test/support/net.js';
import { untilAnswered } from '../rig/ready.js';
import { caddy } from './caddy.js';
import { nginx } from './nginx.js';
import { shenyu, yugate } from './shenyu-style.js';

/** Unmeasured load before each sample, for both runtimes that compile as they go. */
const LEAD_IN_SECONDS = 4;
const NODE = { warmupSeconds: 5, leadInSeconds: LEAD_IN_SECONDS, isOurs: true, hasPlugins: true, hasHttp2: true };
const NATIVE = { warmupSeconds: 1, hasHttp2: true };
const needs = (variable) => ({ lacks: process.env[variable] ? undefined : variable });
/** A JVM takes minutes to start and warm up, so one serves all the scenes that have the same routes. */
const JAVA = {
  warmupSeconds: 60,
  leadInSeconds: LEAD_IN_SECONDS,
  sharesProcess: true,
  hasPlugins: true,
  ...needs('SHENYU_COMMAND'),
};

export const GATEWAYS = [
  { name: 'nginx', title: 'nginx', program: nginx, ...NATIVE },
  { name: 'yugate', title: 'Yugate', program: yugate('netty'), ...NODE },
  {
    name: 'baseline',
    title: 'Yugate, baseline',
    program: yugate('netty', { main: process.env.BASELINE_MAIN }),
    ...NODE,
    ...needs('BASELINE_MAIN'),
  },
  {
    name: 'yugate-node24',
    title: 'Yugate, Node 24',
    program: yugate('netty', { node: process.env.NODE24_BINARY }),
    ...NODE,
    ...needs('NODE24_BINARY'),
  },
  { name: 'caddy', title: 'Caddy', program: caddy, ...NATIVE },
  { name: 'yugate-webClient', title: 'Yugate, webClient', program: yugate('webClient'), ...NODE },
  { name: 'shenyu', title: 'ShenYu', program: shenyu('netty'), ...JAVA },
  { name: 'shenyu-webClient', title: 'ShenYu, webClient', program: shenyu('webClient'), ...JAVA },
];

/** Whether a gateway has what a scene, or one of the extras, needs. */
export function canRun(gateway, { setup }) {
  if (!setup) return gateway.isOurs;
  if (setup.http2) return gateway.hasHttp2;
  return gateway.hasPlugins || !(setup.plugins || setup.unmatched);
}

/** Launches a gateway on the measured core, and waits until it proxies `firstCall`. */
export async function startInstance(rig, { name, program }, setup, backend, firstCall) {
  const port = await unusedPort();
  const running = rig.launchMeasured(await program({ port, setup, backend }));
  const launchMs = await untilAnswered(name, running, port, { ...firstCall, http2: setup.http2 });
  return { ...running, name, port, launchMs };
}
