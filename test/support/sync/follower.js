// One source in the test's own process, over real sockets, in front of a plain model of the record store.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { keyOf } from '#dist/core/model/parse-record.js';
import { GROUPS } from '#dist/core/model/records.js';
import { loadConfig } from '#dist/modules/config/load-config.js';
import { NamespaceConfig } from '#dist/modules/control-plane/namespace.config.js';
import { configuredSources } from '#dist/modules/sync/configured-sources.js';
import { SourceRunner } from '#dist/modules/sync/source-runner.js';
import { SyncConfig } from '#dist/modules/sync/sync.config.js';
import { tempFolder } from '../gateway.js';
import { until } from '../net.js';
import { assertFields, QUICK } from './synced-gateway.js';

export const PORT = 9195;

/** Applies changes as `Change` describes them. `swaps` has the changes of each call. */
export function modelStore() {
  const groups = Object.fromEntries(GROUPS.map((group) => [group, new Map()]));
  const swaps = [];
  return {
    swaps,
    keys: (group) => [...groups[group].keys()].sort(),
    recordsOf: () => Object.fromEntries(GROUPS.map((group) => [group, [...groups[group].values()]])),
    apply(_, changes) {
      if (changes.length > 0) swaps.push(changes);
      for (const { op, group, records, pluginNames } of changes) {
        const held = groups[group];
        for (const [key, { pluginName }] of op === 'replace' ? held : []) {
          if (pluginNames?.includes(pluginName) ?? true) held.delete(key);
        }
        for (const record of records) {
          const key = keyOf(group, record);
          if (op === 'delete') held.delete(key);
          else if (key !== undefined) held.set(key, record);
        }
      }
    },
  };
}

export function configFrom(t, settings) {
  const file = join(tempFolder(t, { 'application.yml': settings }), 'application.yml');
  return loadConfig({ file, env: {} });
}

/** Follows the one source that `settings` turn on, until the test ends. */
export function follow(t, settings) {
  const config = configFrom(t, { ...QUICK, 'yugate.sync.silenceMs': 15_000, 'yugate.sync.settleMs': 50, ...settings });
  const stopped = new AbortController();
  t.after(() => stopped.abort());
  const store = modelStore();
  const lines = [];
  const write = (line) => lines.push(line);
  const follower = { store, lines, alerts: [], isReady: false };
  const runner = new SourceRunner(configuredSources(config)[0], {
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
    status: () => runner.health.status(),
    reports: (expected) => until(() => assertFields(runner.health.status(), expected), 30_000),
    /** Waits until the source holds exactly these records of a group. */
    holds: (keys, group = 'SELECTOR') => until(() => assert.deepEqual(store.keys(group), keys), 30_000),
  });
}
