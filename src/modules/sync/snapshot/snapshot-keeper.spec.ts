import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, tempFolder } from '#test/support/gateway.js';
import { NAMESPACE } from '#test/support/sync/records.js';
import { SnapshotKeeper } from './snapshot-keeper.js';

const STORED = readFileSync(join(ROOT, 'test/fixtures/snapshot-v1.json'), 'utf8');
const stored = JSON.parse(STORED);
const [{ records }] = stored.sources;

const withSource = (fields) => JSON.stringify({ ...stored, sources: [{ ...stored.sources[0], ...fields }] });

function keeperOf(files, name = 'snapshot.json') {
  const dir = tempFolder(files);
  const file = join(dir, name);
  const [restored, warnings] = [[], []];
  const runner = { spec: { name: 'websocket', scope: '' }, held: () => records, restore: (all) => restored.push(all) };
  const log = { info: () => {}, warn: (line) => warnings.push(line) };
  const keeper = new SnapshotKeeper(file, NAMESPACE, [runner], log);
  const save = () => (keeper.saveSoon(), keeper.close());
  return { dir, file, keeper, restored, warnings, save };
}

describe('SnapshotKeeper', () => {
  it('writes format version 1 as it is stored, for its owner only, and leaves nothing beside it', async () => {
    const { dir, file, save } = keeperOf({}, 'data/snapshot.json');
    await save();
    expect({ ...JSON.parse(readFileSync(file)), savedAt: stored.savedAt }).toStrictEqual(stored);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(readdirSync(join(dir, 'data'))).toEqual(['snapshot.json']);
  });

  it('replaces the file, and never writes into it', async () => {
    const { file, keeper, restored, save } = keeperOf({ 'snapshot.json': STORED });
    const before = statSync(file).ino;
    await keeper.restore();
    await save();
    expect(restored).toStrictEqual([records]);
    expect(statSync(file).ino).not.toBe(before);
  });

  it.each([
    ['cut short', STORED.slice(0, STORED.indexOf('hunter2') + 7), /is damaged: it is not valid JSON/],
    ['empty', '', /is damaged/],
    ['without a group', withSource({ records: { ...records, RULE: undefined } }), /RULE must be a list/],
    ['of a later version', JSON.stringify({ ...stored, version: 2 }), /has format version 2/],
    ['of another namespace', JSON.stringify({ ...stored, namespace: 'team' }), /another namespace/],
    ['of another source', withSource({ source: 'etcd' }), /another source/],
    ['of another part of the server', withSource({ scope: '/chroot' }), /another source/],
  ])('a file that is %s is reported, ignored and kept', async (_, content, reason) => {
    const { dir, file, keeper, restored, warnings, save } = keeperOf({ 'snapshot.json': content });
    await keeper.restore();
    expect([restored, readFileSync(file, 'utf8')]).toStrictEqual([[], content]);
    expect(warnings.join()).toMatch(reason);
    expect(warnings.join()).not.toMatch(/hunter2/);
    await save();
    const copy = readdirSync(dir).find((name) => name.startsWith('snapshot.json.kept-'));
    expect(readFileSync(join(dir, copy), 'utf8')).toBe(content);
    expect(JSON.parse(readFileSync(file)).sources).toStrictEqual(stored.sources);
  });

  it('a file that cannot be saved is a warning', async () => {
    const { keeper, warnings, save } = keeperOf({ data: 'a file' }, 'data/snapshot.json');
    await keeper.restore();
    await save();
    expect(warnings.join()).toMatch(/cannot be saved/);
  });

  it('a file that cannot be read is not replaced', async () => {
    const { file, keeper, warnings, save } = keeperOf({ 'snapshot.json/inner': '' });
    await keeper.restore();
    rmSync(file, { recursive: true });
    await save();
    expect(warnings.join()).toMatch(/cannot be read \(EISDIR\)/);
    expect(existsSync(file)).toBe(false);
  });
});
