// One source in the test's own process, over real sockets.
import { join } from 'node:path';
import { keyOf } from '#src/core/model/parse-record.js';
import { OriginMerger } from '#src/core/routing/origin-merger.js';
import { loadConfig } from '#src/modules/config/load-config.js';
import { NamespaceConfig } from '#src/modules/config/shared/namespace.config.js';
import { SyncSources } from '#src/modules/sync/sync-sources.service.js';
import { SourceRunner } from '#src/modules/sync/source-runner.js';
import { SyncConfig } from '#src/modules/sync/sync.config.js';
import { onCleanup } from '../cleanup.js';
import { expectFields } from '../expect-fields.js';
import { tempFolder } from '../gateway.js';
import { mergeAtOnce } from '../merge.js';
import { until } from '../net.js';
import { SETTINGS } from './publishers.js';
import { flatKeys, siteOf } from './records.js';
import { QUICK } from './synced-gateway.js';

export const PORT = 9195;

/** The record store without its workers. `swaps` has the changes of each call. */
export function bareStore() {
  const merger = new OriginMerger();
  const swaps = [];
  return {
    swaps,
    keys: (group) => Array.from(merger.merged()[group], (record) => keyOf(group, record)).sort(),
    recordsOf: () => merger.merged(),
    apply(origin, changes) {
      if (changes.length > 0) swaps.push(changes);
      mergeAtOnce(merger, origin, changes, () => true);
    },
  };
}

export function configFrom(settings) {
  const file = join(tempFolder({ 'application.yml': settings }), 'application.yml');
  return loadConfig({ file, env: {} });
}

/** Follows the one source that `settings` turn on, until the test ends. */
export function follow(settings) {
  const config = configFrom({ ...QUICK, 'yugate.sync.silenceMs': 15_000, 'yugate.sync.settleMs': 50, ...settings });
  const stopped = new AbortController();
  onCleanup(() => stopped.abort());
  const store = bareStore();
  const lines = [];
  const write = (line) => lines.push(line);
  const follower = { store, lines, alerts: [], isReady: false };
  const groups = Reflect.getMetadata('design:paramtypes', SyncSources).map((group) => config.get(group));
  const runner = new SourceRunner(new SyncSources(...groups).configured[0], {
    store,
    namespace: config.get(NamespaceConfig).namespace,
    timing: config.get(SyncConfig),
    log: { debug: write, info: write, warn: write, error: write },
    signal: stopped.signal,
    alert: (alert) => follower.alerts.push(alert),
    onReady: () => (follower.isReady = true),
    onApplied: () => {},
  });
  runner.start(PORT);
  return Object.assign(follower, {
    status: () => runner.status(),
    reports: (expected) => until(() => expectFields(runner.status(), expected), 30_000),
    /** Waits until the source holds exactly these records of a group. */
    holds: (keys, group = 'SELECTOR') => until(() => expect(store.keys(group)).toStrictEqual(keys), 30_000),
  });
}

/** Follows `server` as `source`. The keys of `settings` are those under `shenyu.sync.<source>`. */
export function followServer(source, server, settings = {}) {
  const entries = Object.entries(settings).map(([key, value]) => [`shenyu.sync.${source}.${key}`, value]);
  return follow({ ...SETTINGS[source]([server.address]), ...Object.fromEntries(entries) });
}

/** Checks the first read of a flat store, and one change after it. */
export async function expectToFollow(source, server, settings) {
  await server.write(flatKeys(siteOf('shop')));
  const follower = followServer(source, server, settings);
  await follower.holds(['shop']);
  await server.write(flatKeys(siteOf('next')));
  await follower.holds(['next']);
  expect(follower.status().lastError).toBeUndefined();
  return follower;
}
