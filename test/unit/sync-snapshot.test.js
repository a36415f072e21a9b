import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { SnapshotKeeper } from '#dist/modules/sync/snapshot/snapshot-keeper.js';
import { tempFolder } from '../support/gateway.js';
import { NAMESPACE } from '../support/sync/records.js';

const STORED = readFileSync(new URL('../fixtures/snapshot-v1.json', import.meta.url), 'utf8');
const stored = JSON.parse(STORED);
const [{ records }] = stored.sources;

function keeperOf(t, files, name = 'snapshot.json') {
  const dir = tempFolder(t, files);
  const file = join(dir, name);
  const [restored, warnings] = [[], []];
  const runner = { spec: { name: 'websocket', scope: '' }, held: () => records, restore: (all) => restored.push(all) };
  const log = { info: () => {}, warn: (line) => warnings.push(line) };
  const keeper = new SnapshotKeeper(file, NAMESPACE, [runner], log);
  const save = () => (keeper.saveSoon(), keeper.close());
  return { dir, file, keeper, restored, warnings, save };
}

test('writes format version 1 as it is stored, for its owner only, and leaves nothing beside it', async (t) => {
  const { dir, file, save } = keeperOf(t, {}, 'data/snapshot.json');
  await save();
  assert.deepEqual({ ...JSON.parse(readFileSync(file)), savedAt: stored.savedAt }, stored);
  assert.equal(statSync(file).mode & 0o777, 0o600);
  assert.deepEqual(readdirSync(join(dir, 'data')), ['snapshot.json']);
});

test('replaces the file, and never writes into it', async (t) => {
  const { file, keeper, restored, save } = keeperOf(t, { 'snapshot.json': STORED });
  const before = statSync(file).ino;
  await keeper.restore();
  await save();
  assert.deepEqual(restored, [records]);
  assert.notEqual(statSync(file).ino, before);
});

const withSource = (fields) => JSON.stringify({ ...stored, sources: [{ ...stored.sources[0], ...fields }] });
const UNUSABLE = [
  ['cut short', STORED.slice(0, STORED.indexOf('hunter2') + 7), /is damaged: it is not valid JSON/],
  ['empty', '', /is damaged/],
  ['without a group', withSource({ records: { ...records, RULE: undefined } }), /RULE must be a list/],
  ['of a later version', JSON.stringify({ ...stored, version: 2 }), /has format version 2/],
  ['of another namespace', JSON.stringify({ ...stored, namespace: 'team' }), /another namespace/],
  ['of another source', withSource({ source: 'etcd' }), /another source/],
  ['of another part of the server', withSource({ scope: '/chroot' }), /another source/],
];

for (const [what, content, reason] of UNUSABLE) {
  test(`a file that is ${what} is reported, ignored and kept`, async (t) => {
    const { dir, file, keeper, restored, warnings, save } = keeperOf(t, { 'snapshot.json': content });
    await keeper.restore();
    assert.deepEqual([restored, readFileSync(file, 'utf8')], [[], content]);
    assert.match(warnings.join(), reason);
    assert.doesNotMatch(warnings.join(), /hunter2/);
    await save();
    const copy = readdirSync(dir).find((name) => name.startsWith('snapshot.json.kept-'));
    assert.equal(readFileSync(join(dir, copy), 'utf8'), content);
    assert.deepEqual(JSON.parse(readFileSync(file)).sources, stored.sources);
  });
}

test('a file that cannot be saved is a warning', async (t) => {
  const { keeper, warnings, save } = keeperOf(t, { data: 'a file' }, 'data/snapshot.json');
  await keeper.restore();
  await save();
  assert.match(warnings.join(), /cannot be saved/);
});

test('a file that cannot be read is not replaced', async (t) => {
  const { file, keeper, warnings, save } = keeperOf(t, { 'snapshot.json/inner': '' });
  await keeper.restore();
  rmSync(file, { recursive: true });
  await save();
  assert.match(warnings.join(), /cannot be read \(EISDIR\)/);
  assert.equal(existsSync(file), false);
});
