// What the metrics and the console cost a request: the real listeners, and their reports to the primary, without sockets.
// Run `npm run build` first.
import 'reflect-metadata';
import { EventEmitter } from 'node:events';
import { NO_LIVE_UPSTREAM } from '#dist/core/errors/standard-errors.js';
import { Activity } from '#dist/modules/management/console/activity/activity.service.js';
import { MetricsConfig, MetricsLimitsConfig } from '#dist/modules/metrics/metrics.config.js';
import { SeriesRecorder } from '#dist/modules/metrics/series/series-recorder.service.js';
import { SeriesStore } from '#dist/modules/metrics/series/series-store.service.js';
import { Traffic } from '#dist/modules/metrics/traffic/traffic.service.js';
import { SingleProcessBus } from '#dist/modules/runtime/cluster/single-process-bus.js';

const TARGET_MICROSECONDS = 2;
const ROUNDS = 11;
/** About what one worker serves between two reports. */
const REQUESTS = 100_000;

function wire(hasConsole) {
  const listeners = [];
  const pipeline = { onFinished: (listener) => listeners.push(listener) };
  const [bus, limits, lookups] = [new SingleProcessBus(), new MetricsLimitsConfig(), { hits: 0, misses: 0 }];
  const jobs = { schedule() {} };
  const traffic = new Traffic(bus, pipeline, jobs);
  const idle = [{ usage: () => [] }, { selector: lookups, rule: lookups }];
  const recorder = new SeriesRecorder(new MetricsConfig(), limits, pipeline, new EventEmitter(), jobs, bus, ...idle);
  let collect;
  if (hasConsole) new Activity(bus, pipeline, { schedule: (_name, _timing, work) => (collect = work) });
  return { listeners, traffic, collect, store: new SeriesStore(limits, bus, recorder) };
}

async function measure(routeCount, pathOf, { hasConsole = false, error } = {}) {
  const { listeners, traffic, collect, store } = wire(hasConsole);
  const results = Array.from({ length: routeCount }, (_, i) => {
    const [route, selectorId, upstream] = [`route-${i}`, `route:route-${i}:divide`, 'http://127.0.0.1:8081'];
    return { status: 200, durationMs: (i % 40) / 4, route, selectorId, upstream, error };
  });
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    // A path off the wire is a new string each time, so its hash is not known yet.
    const exchanges = Array.from({ length: REQUESTS }, (_, i) => {
      const path = Buffer.from(pathOf(round * REQUESTS + i)).toString('latin1');
      return { method: 'GET', rawPath: path, path, rpcType: 'http' };
    });
    const before = process.cpuUsage();
    for (let i = 0; i < REQUESTS; i++) {
      for (const listener of listeners) listener(exchanges[i], results[i % routeCount], false);
    }
    await Promise.all([traffic.flush(), store.flush(), collect?.()]);
    const { user, system } = process.cpuUsage(before);
    rounds.push((user + system) / REQUESTS);
  }
  if (traffic.total.requests !== ROUNDS * REQUESTS) throw new Error('requests were lost');
  return rounds.sort((a, b) => a - b)[ROUNDS >> 1];
}

const few = [100, (i) => `/route-${i % 100}/item`];
const many = [10_000, (i) => `/route-${i % 10_000}/item/${i}`];

for (const [scene, routeCount, pathOf, options] of [
  ['100 routes, 100 paths', ...few],
  ['10,000 routes, paths that never repeat', ...many],
  ['100 routes, with the console', ...few, { hasConsole: true }],
  ['10,000 routes, with the console', ...many, { hasConsole: true }],
  ['10,000 routes that all fail, with the console', ...many, { hasConsole: true, error: NO_LIVE_UPSTREAM }],
]) {
  const microseconds = await measure(routeCount, pathOf, options);
  console.log(`${scene}: ${microseconds.toFixed(2)} microseconds of CPU a request`);
  if (microseconds >= TARGET_MICROSECONDS) process.exitCode = 1;
}
