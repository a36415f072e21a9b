// Times a gateway's own record store, from the text of a snapshot to the swap of the route table.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { Logger } from '@nestjs/common';
import { boot } from '#dist/boot.js';
import { GROUPS } from '#dist/core/model/records.js';
import { loadConfig } from '#dist/modules/config/load-config.js';
import { RecordStore } from '#dist/modules/routing/record-store.js';
import { Router } from '#dist/modules/routing/router.js';
import { SingleProcessBus } from '#dist/modules/runtime/cluster/single-process-bus.js';
import { LOOPBACK } from '../../test/support/net.js';
import { recordsOf } from '../rig/records.js';
import { median } from './median.js';

const WARM_UP_ROUNDS = 2;
const ROUNDS = 7;
const CHANGES = 5;

Logger.overrideLogger(['error']);
const app = await boot(loadConfig({ file: 'application.yml' }), new SingleProcessBus());
const [store, router] = [app.get(RecordStore), app.get(Router)];
const snapshotOf = (routes) => JSON.stringify(recordsOf({ routes }, `${LOOPBACK}:1`));
const replacing = (records) => GROUPS.map((group) => ({ op: 'replace', group, records: records[group] ?? [] }));

async function timed(changes) {
  const { table } = router;
  const start = performance.now();
  await store.apply('bench', changes());
  const elapsedMs = performance.now() - start;
  assert.notEqual(router.table, table, 'the route table was not swapped');
  return elapsedMs;
}

async function load(snapshot) {
  await store.apply('bench', replacing({}));
  globalThis.gc();
  return timed(() => replacing(JSON.parse(snapshot)));
}

const [small, large] = [snapshotOf(1000), snapshotOf(10_000)];
const rules = JSON.parse(large).RULE;
const times = { smallMs: [], largeMs: [], changeMs: [] };
for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
  if (round === WARM_UP_ROUNDS) for (const list of Object.values(times)) list.length = 0;
  times.smallMs.push(await load(small));
  times.largeMs.push(await load(large));
  assert.equal(store.merged().RULE.length, rules.length);
  for (let i = 0; i < CHANGES; i++) {
    const rule = { ...rules[(i * rules.length) / CHANGES], handle: '{"timeout":1234}' };
    times.changeMs.push(await timed(() => [{ op: 'upsert', group: 'RULE', records: [rule] }]));
  }
}
await app.close();
console.log(JSON.stringify(Object.fromEntries(Object.entries(times).map(([name, list]) => [name, median(list)]))));
