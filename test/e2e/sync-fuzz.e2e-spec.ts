import assert from 'node:assert/strict';
import fc from 'fast-check';
import { FieldError } from '#src/core/model/fields.js';
import { GROUPS } from '#src/core/model/records.js';
import { parseSnapshot } from '#src/modules/sync/snapshot/snapshot-format.js';
import { changesOf, parseFrame } from '#src/modules/sync/websocket/frames.js';
import { startUpstream } from '../support/net.js';
import { frame, snapshotFrames, startWebsocketAdmin } from '../support/sync/admin.js';
import { SETTINGS } from '../support/sync/publishers.js';
import { guard, NAMESPACE, PLUGINS, route, siteOf } from '../support/sync/records.js';
import { NO_SELECTOR, startSyncedGateway } from '../support/sync/synced-gateway.js';

const seed = 20;
const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.json({ maxDepth: 2 }), fc.constantFrom('__proto__', '', null));
const event = fc.constantFrom('MYSELF', 'REFRESH', 'CREATE', 'UPDATE', 'DELETE');

/** Junk that names no host but this one. */
const addressJunk = fc.constantFrom('', null, [], {}, '127.0.0.1:port/', '127.0.0.1:99999/');

/** `value` with one part, at any depth, replaced by junk. */
function spoiled(value) {
  if (typeof value !== 'object' || value === null || Object.keys(value).length === 0) return junk;
  const replace = (key, part) => (Array.isArray(value) ? value.with(Number(key), part) : { ...value, [key]: part });
  const junkFor = (key) => (key === 'url' || key === 'protocol' ? addressJunk : fc.oneof(junk, spoiled(value[key])));
  return fc.constantFrom(...Object.keys(value)).chain((key) => junkFor(key).map((part) => replace(key, part)));
}

const SAMPLES = [
  ...siteOf('fuzz'),
  ...guard('fuzz-guard', '/fuzz/**'),
  ['APP_AUTH', { appKey: 'k', appSecret: 's', enabled: true, pathDataList: [{ path: '/fuzz', enabled: true }] }],
  ['META_DATA', { id: 'm', path: '/fuzz/**', rpcType: 'http', enabled: true }],
  ['PROXY_SELECTOR', { name: 'p', pluginName: 'tcp', forwardPort: 1 }],
];

const nearlyRight = fc
  .constantFrom(...SAMPLES)
  .chain(([group, record]) => fc.tuple(event, spoiled(record)).map(([type, bad]) => frame(group, type, [bad])));

const anyFrame = fc.oneof(
  { arbitrary: nearlyRight, weight: 6 },
  fc.tuple(fc.constantFrom(...GROUPS), event, fc.array(junk)).map((parts) => frame(...parts)),
  spoiled({ groupType: 'RULE', eventType: 'UPDATE', data: [] }).map((value) => JSON.stringify(value)),
  fc.tuple(nearlyRight, fc.nat(200)).map(([text, length]) => text.slice(0, length)),
  fc.string({ unit: 'binary' }),
);

test('any frame gives changes or a FieldError', () => {
  const outcomes = new Set();
  const property = fc.property(anyFrame, (text) => {
    try {
      const parsed = parseFrame(text, NAMESPACE);
      for (const { op } of parsed.kind === 'data' ? changesOf(parsed) : []) outcomes.add(op);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      outcomes.add('refused');
    }
  });
  fc.assert(property, { seed, numRuns: 3000 });
  expect([...outcomes].sort()).toStrictEqual(['delete', 'refused', 'replace', 'upsert']);
});

test('any snapshot file is read whole or refused with a reason', () => {
  const records = Object.fromEntries(GROUPS.map((group) => [group, []]));
  const good = { version: 1, namespace: 'n', savedAt: 1, sources: [{ source: 'etcd', scope: '', records }] };
  const text = fc.oneof(spoiled(good).map(JSON.stringify), fc.json(), fc.string());
  const property = fc.property(text, (content) => {
    let snapshot;
    try {
      snapshot = parseSnapshot(content);
    } catch (error) {
      return expect(error.message).toMatch(/^is damaged: |^has format version/);
    }
    expect(
      snapshot.sources.every((source) => GROUPS.every((group) => Array.isArray(source.records[group]))),
    ).toBeTruthy();
  });
  fc.assert(property, { seed, numRuns: 1000 });
});

test('a gateway lives through any frames, and a reconnect puts it right', async () => {
  const [admin, a] = [await startWebsocketAdmin(), await startUpstream()];
  admin.snapshot = snapshotFrames([...PLUGINS, ...route('shop', a)]);
  const timing = { 'yugate.sync.settleMs': 0, 'yugate.sync.silenceMs': 60_000 };
  const gateway = await startSyncedGateway({ ...SETTINGS.websocket([admin.address]), ...timing });
  await gateway.serves({ '/shop/1': 'A' });

  for (const text of fc.sample(anyFrame, { seed, numRuns: 250 })) {
    admin.send(text);
    await gateway.source();
  }
  admin.send('['.repeat(200_000), frame('RULE', 'UPDATE', [0]).replace('0', '['.repeat(50_000) + ']'.repeat(50_000)));
  admin.send(frame('META_DATA', 'UPDATE', [{ id: 'the-end' }]));
  const rejectedKeys = async () => (await gateway.status()).rejected.map(({ key }) => key);
  await gateway.eventually(async () => expect(await rejectedKeys()).toContain('the-end'));
  expect(admin.handshakes).toHaveLength(1);

  admin.snapshot = snapshotFrames([...PLUGINS, ...route('next', a)]);
  for (const socket of admin.sockets) socket.terminate();
  await gateway.eventually(async () => expect(await rejectedKeys()).toStrictEqual([]));
  await gateway.serves({ '/next/1': 'A', '/shop/1': NO_SELECTOR, '/fuzz/1': NO_SELECTOR });
  expect(gateway.output()).not.toMatch(/were not applied/);
});
