import { setTimeout as delay } from 'node:timers/promises';
import { startInstance } from '../gateways/gateways.js';
import { REPLY } from '../rig/backend.js';
import { runH2load } from '../rig/h2load.js';
import { runWrk } from '../rig/wrk.js';
import { WrongReply } from '../rig/wrong-reply.js';
import { requestsOf } from '../scenes.js';
import { median } from './median.js';

const WARMUP_RUNS = 5;
const QUIET_STEP_MS = 50;
const QUIET_STEPS = 60;
/** How often one sample of a peer may be taken again. */
const MAX_REPEATS = 5;

const runLoad = (rig, { instance, scene }, seconds) =>
  (scene.setup.http2 ? runH2load : runWrk)(rig, instance, scene, seconds);

/** The scenes that each process will serve. */
function processesOf(scenes) {
  return [...new Set(scenes.flatMap(({ gateways }) => gateways))].flatMap((gateway) => {
    const own = scenes.filter((scene) => scene.gateways.includes(gateway));
    const keyOf = (scene) => (gateway.sharesProcess ? scene.setup : scene);
    return [...new Set(own.map(keyOf))].map((key) => ({
      gateway,
      scenes: own.filter((scene) => keyOf(scene) === key),
    }));
  });
}

/** Load that is not measured. A cold JVM fails a few requests at times, which is told and does not end the run. */
async function warm(rig, cell, seconds) {
  await runLoad(rig, cell, seconds).catch((error) => {
    if (cell.gateway.isOurs) throw error;
    rig.progress(`while warming up: ${error.message}`);
  });
}

async function prepare(rig, backend, { gateway, scenes }, warmupSeconds = gateway.warmupSeconds) {
  const [first] = scenes;
  const [{ path, authorization }] = requestsOf(first);
  const body = first.bodyBytes && Buffer.alloc(first.bodyBytes, 'x');
  const firstCall = { path, body, headers: authorization && { authorization }, expected: REPLY };
  const instance = await startInstance(rig, gateway, first.setup, backend, firstCall);
  rig.progress(
    `${gateway.name} is up after ${Math.round(instance.launchMs)} ms; warming up for ${scenes.map(({ name }) => name)}`,
  );
  // In several runs, so that a JIT has also seen connections open and close, as it will in every round.
  const runs = Math.min(WARMUP_RUNS, warmupSeconds);
  for (let run = 0; run < runs; run++) {
    for (const scene of scenes) await warm(rig, { gateway, instance, scene }, Math.ceil(warmupSeconds / runs));
  }
  await untilQuiet(instance);
  return scenes.map((scene) => ({ gateway, scene, instance, samples: [], repeats: [], loadedAt: performance.now() }));
}

/** What a gateway still has to do for the last load must not slow the next gateway. */
async function untilQuiet(instance) {
  for (let step = 0, before = -1; step < QUIET_STEPS && instance.cpuSeconds() > before; step++) {
    before = instance.cpuSeconds();
    await delay(QUIET_STEP_MS);
  }
}

/** Waits for what the other cells have left of the idle time. */
async function untilIdle(rig, { instance, scene, loadedAt }) {
  const leftMs = () => loadedAt + scene.idleSeconds * 1000 - performance.now();
  if (leftMs() > 0) rig.progress(`${instance.name} idles for another ${Math.ceil(leftMs() / 1000)} s`);
  while (leftMs() > 0) await delay(leftMs());
}

async function sample(rig, cell, duration, leadIn) {
  const { gateway, instance, scene } = cell;
  if (scene.idleSeconds) await untilIdle(rig, cell);
  // V8 drops optimised code in a process that has been idle, as each is while the others are measured.
  else if (leadIn && gateway.leadInSeconds) await warm(rig, cell, gateway.leadInSeconds);
  const idle = scene.idleSeconds && { idleSeconds: (performance.now() - cell.loadedAt) / 1000 };
  const cpuBefore = instance.cpuSeconds();
  const { requests, seconds, p50Ms, p99Ms } = await runLoad(rig, cell, duration).finally(() => {
    cell.loadedAt = performance.now();
  });
  const cpuSeconds = instance.cpuSeconds() - cpuBefore;
  if (requests === 0)
    throw new Error(`${instance.name} answered nothing in ${duration} s of ${scene.name}; raise --seconds or --warmup`);
  const memoryMiB = instance.residentMiB();
  await untilQuiet(instance);
  return { perCpuSecond: requests / cpuSeconds, perSecond: requests / seconds, p50Ms, p99Ms, memoryMiB, ...idle };
}

/** ShenYu now and then answers 500 under this load, so a peer's sample is taken again. Yugate's never is. */
async function cleanSample(rig, cell, duration, leadIn) {
  for (let repeats = 0; ; repeats++) {
    try {
      return await sample(rig, cell, duration, leadIn);
    } catch (error) {
      if (!(error instanceof WrongReply) || cell.gateway.isOurs || repeats === MAX_REPEATS) throw error;
      cell.repeats.push(error.message);
      rig.progress(`repeating a sample: ${error.message}`);
      await untilQuiet(cell.instance);
    }
  }
}

function summarize({ gateway, scene, instance, samples, repeats }) {
  const medians = Object.keys(samples[0]).map((figure) => [figure, median(samples.map((one) => one[figure]))]);
  const { memoryMiB } = samples.at(-1);
  return {
    scene: scene.name,
    gateway: gateway.name,
    ...Object.fromEntries(medians),
    memoryMiB,
    launchMs: instance.launchMs,
    samples,
    repeats,
  };
}

/**
 * Gives a cell for each scene and gateway. Every round visits every cell, forwards and backwards in turn, so that a
 * machine whose speed drifts favours none.
 */
export async function measureThroughput(rig, backend, { scenes, rounds, seconds, warmup, leadIn }) {
  const cells = [];
  for (const plan of processesOf(scenes)) cells.push(...(await prepare(rig, backend, plan, warmup)));
  cells.sort((a, b) => scenes.indexOf(a.scene) - scenes.indexOf(b.scene));
  for (let round = 1; round <= rounds && cells.length > 0; round++) {
    rig.progress(`round ${round} of ${rounds}`);
    for (const cell of round % 2 === 1 ? cells : cells.toReversed())
      cell.samples.push(await cleanSample(rig, cell, seconds, leadIn));
  }
  await Promise.all(cells.map(({ instance }) => instance.stop()));
  return cells.map(summarize);
}
