// What live traffic and the machine feel while a gateway takes 10,000 routes.
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { request, until } from '../../test/support/net.js';
import { startInstance } from '../gateways/gateways.js';
import { startAdmin } from '../rig/admin.js';
import { REPLY } from '../rig/backend.js';
import { prefixesOf, recordsOf } from '../rig/records.js';
import { runWrk, startWrk } from '../rig/wrk.js';
import { withPeakMemory } from './peak-memory.js';

const ROUTES = 10_000;
const TIMEOUT_MS = 60_000;
/** Light, so that a wait is the reload's doing and not a queue's, and dense enough that no stall goes unseen. */
const LIVE_TRAFFIC = { name: 'reload', setup: { routes: 100 }, action: 'get', connections: 4, pauseMs: 2 };
const WARMUP_SECONDS = 2;
const LIMIT_SECONDS = 120;
const BEFORE_MS = 300;
/** Releasing the old table, and collecting it, are part of a reload. */
const AFTER_MS = 1000;

const callTo = (route) => ({ path: `/r${route}/get/`, expected: REPLY });

function routesText(count, timeoutMs, backend) {
  const routes = prefixesOf(count).map(
    (prefix) => `  - name: ${prefix.slice(1)}
    path: ${prefix}/**
    upstreams: [http://${backend}]
    plugins:
      divide: { timeout: ${timeoutMs} }
      contextPath: { contextPath: ${prefix} }
`,
  );
  return `routes:\n${routes.join('')}`;
}

async function startWarm(rig, gateway, setup, backend) {
  const instance = await startInstance(rig, gateway, setup, backend, callTo(0));
  await runWrk(rig, instance, LIVE_TRAFFIC, WARMUP_SECONDS);
  return instance;
}

/** Calls `change` under live traffic. The change is in force once `newRoute` answers. */
async function observe(rig, instance, newRoute, change) {
  const { path, expected } = callTo(newRoute);
  async function checkNewRoute() {
    const { text } = await request(instance.port, path);
    if (text !== expected) throw new Error(`${instance.name} never served ${path}: ${text}\n${instance.output()}`);
  }
  async function changeAndSettle() {
    await delay(BEFORE_MS);
    change();
    await until(checkNewRoute, LIMIT_SECONDS * 1000);
    await delay(AFTER_MS);
  }
  const traffic = startWrk(rig, instance, LIVE_TRAFFIC, 2 * LIMIT_SECONDS);
  const [{ requests, maxMs }, { peakMiB }] = await Promise.all([
    traffic.figures,
    withPeakMemory(instance, changeAndSettle).finally(traffic.interrupt),
  ]);
  if (requests === 0) throw new Error(`${instance.name} answered no live traffic around a reload`);
  return { waitMs: maxMs, peakMiB };
}

/** One process takes every reload. Each adds a route, and a `changed` one also gives all routes another timeout. */
async function reloadFile(rig, gateway, backend, rounds) {
  const routesFile = join(rig.newFolder(), 'routes.yml');
  const draft = `${routesFile}.new`;
  let [count, timeoutMs] = [ROUTES, TIMEOUT_MS];
  writeFileSync(routesFile, routesText(count, timeoutMs, backend));
  const instance = await startWarm(rig, gateway, { routesFile }, backend);
  const samples = { added: [], changed: [] };
  for (let round = 0; round < rounds; round++) {
    for (const [change, list] of Object.entries(samples)) {
      if (change === 'changed') timeoutMs++;
      writeFileSync(draft, routesText(++count, timeoutMs, backend));
      list.push(await observe(rig, instance, count - 1, () => renameSync(draft, routesFile)));
    }
  }
  await instance.stop();
  return samples;
}

/** In each round a new process, which has only the routes of the live traffic, is sent all the others. */
async function loadSnapshot(rig, gateway, backend, rounds) {
  const samples = [];
  for (let round = 0; round < rounds; round++) {
    const admin = await startAdmin(recordsOf(LIVE_TRAFFIC.setup, backend));
    const instance = await startWarm(rig, gateway, { admin }, backend);
    admin.store(recordsOf({ routes: ROUTES }, backend));
    samples.push(await observe(rig, instance, ROUTES - 1, admin.disconnect));
    await instance.stop();
  }
  return samples;
}

/** Gives the longest wait and the peak memory of all rounds, for each gateway and change. */
export async function measureReloads(rig, backend, gateways, rounds) {
  const results = [];
  for (const gateway of gateways) {
    rig.progress(`reloading the routes of ${gateway.name}`);
    const ofFile = await reloadFile(rig, gateway, backend, rounds);
    const snapshot = await loadSnapshot(rig, gateway, backend, rounds);
    for (const [change, samples] of Object.entries({ ...ofFile, snapshot })) {
      const worst = (figure) => Math.max(...samples.map((sample) => sample[figure]));
      results.push({ gateway: gateway.name, change, waitMs: worst('waitMs'), peakMiB: worst('peakMiB'), samples });
    }
  }
  return results;
}
