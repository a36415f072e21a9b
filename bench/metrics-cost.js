// What metrics cost a request: the real listeners, and their reports to the primary, without sockets.
// Run `npm run build` first.
import 'reflect-metadata';
import { EventEmitter } from 'node:events';
import { MetricsConfig, MetricsLimitsConfig } from '#dist/modules/metrics/metrics.config.js';
import { SeriesRecorder } from '#dist/modules/metrics/series/series-recorder.service.js';
import { SeriesStore } from '#dist/modules/metrics/series/series-store.service.js';
import { Traffic } from '#dist/modules/metrics/traffic/traffic.service.js';
import { SingleProcessBus } from '#dist/modules/runtime/cluster/single-process-bus.js';

const TARGET_MICROSECONDS = 2;
const ROUNDS = 11;
/** About what one worker serves between two reports. */
const REQUESTS = 100_000;

function wire() {
  const listeners = [];
  const pipeline = { onFinished: (listener) => listeners.push(listener) };
  const [bus, limits, lookups] = [new SingleProcessBus(), new MetricsLimitsConfig(), { hits: 0, misses: 0 }];
  const jobs = { schedule() {} };
  const traffic = new Traffic(bus, pipeline, jobs);
  const idle = [{ usage: () => [] }, { selector: lookups, rule: lookups }];
  const recorder = new SeriesRecorder(new MetricsConfig(), limits, pipeline, new EventEmitter(), jobs, bus, ...idle);
  return { listeners, traffic, store: new SeriesStore(limits, bus, recorder) };
}

async function measure(routeCount, pathOf) {
  const { listeners, traffic, store } = wire();
  const results = Array.from({ length: routeCount }, (_, i) => {
    return { status: 200, durationMs: (i % 40) / 4, route: `route-${i}`, upstream: 'http://127.0.0.1:8081' };
  });
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    // A path off the wire is a new string each time, so its hash is not known yet.
    const exchanges = Array.from({ length: REQUESTS }, (_, i) => {
      return { rawPath: Buffer.from(pathOf(round * REQUESTS + i)).toString('latin1'), rpcType: 'http' };
    });
    const before = process.cpuUsage();
    for (let i = 0; i < REQUESTS; i++) {
      for (const listener of listeners) listener(exchanges[i], results[i % routeCount], false);
    }
    await Promise.all([traffic.flush(), store.flush()]);
    const { user, system } = process.cpuUsage(before);
    rounds.push((user + system) / REQUESTS);
  }
  if (traffic.total.requests !== ROUNDS * REQUESTS) throw new Error('requests were lost');
  return rounds.sort((a, b) => a - b)[ROUNDS >> 1];
}

for (const [scene, routeCount, pathOf] of [
  ['100 routes, 100 paths', 100, (i) => `/route-${i % 100}/item`],
  ['10,000 routes, paths that never repeat', 10_000, (i) => `/route-${i % 10_000}/item/${i}`],
]) {
  const microseconds = await measure(routeCount, pathOf);
  console.log(`${scene}: ${microseconds.toFixed(2)} microseconds of CPU a request`);
  if (microseconds >= TARGET_MICROSECONDS) process.exitCode = 1;
}
