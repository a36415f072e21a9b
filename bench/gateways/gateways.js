import { unusedPort } from '../../test/support/net.js';
import { untilAnswered } from '../rig/ready.js';
import { caddy } from './caddy.js';
import { nginx } from './nginx.js';
import { shenyu, yugate } from './shenyu-style.js';

/** Unmeasured load before each sample, for both runtimes that compile as they go. */
const LEAD_IN_SECONDS = 4;
const NODE = { warmupSeconds: 5, leadInSeconds: LEAD_IN_SECONDS, isOurs: true };
/** A JVM takes minutes to start and warm up, so one serves all the scenes that have the same routes. */
const JAVA = {
  warmupSeconds: 60,
  leadInSeconds: LEAD_IN_SECONDS,
  sharesProcess: true,
  lacks: process.env.SHENYU_COMMAND ? undefined : 'SHENYU_COMMAND',
};

export const GATEWAYS = [
  { name: 'nginx', title: 'nginx', program: nginx, warmupSeconds: 1 },
  { name: 'yugate', title: 'Yugate, netty', program: yugate('netty'), ...NODE },
  {
    name: 'baseline',
    title: 'Yugate, baseline',
    program: yugate('netty', process.env.BASELINE_MAIN),
    ...NODE,
    lacks: process.env.BASELINE_MAIN ? undefined : 'BASELINE_MAIN',
  },
  { name: 'caddy', title: 'Caddy', program: caddy, warmupSeconds: 1 },
  { name: 'yugate-webClient', title: 'Yugate, webClient', program: yugate('webClient'), ...NODE },
  { name: 'shenyu', title: 'ShenYu, netty', program: shenyu('netty'), ...JAVA },
  { name: 'shenyu-webClient', title: 'ShenYu, webClient', program: shenyu('webClient'), ...JAVA },
];

/** Launches a gateway on the measured core, and waits until it proxies `firstCall`. */
export async function startInstance(rig, { name, program }, setup, backend, firstCall) {
  const port = await unusedPort();
  const running = rig.launchMeasured(await program({ port, setup, backend }));
  return { ...running, name, port, launchMs: await untilAnswered(name, running, port, firstCall) };
}
