// The benchmark's harness, with the shortest rounds. Its figures are not judged here.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { launch, ROOT, tempFolder } from '../support/gateway.js';

async function bench(t, flags, SHENYU_COMMAND = '') {
  const args = [join(ROOT, 'bench/run.js'), ...`--rounds 1 --seconds 1 --warmup 1 ${flags}`.split(' ')];
  const cwd = tempFolder(t);
  const { exited, output } = launch(t, process.execPath, args, { cwd, env: { SHENYU_COMMAND } });
  return { code: await exited, output: output(), read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

test('it measures each gateway, judges the targets and writes its files', async (t) => {
  const { code, output, read } = await bench(
    t,
    '--scenes get,context,unmatched --markdown out.md --chart out.svg --json out.json',
  );
  assert.equal(code, 0, output);
  const { cells } = JSON.parse(read('out.json'));
  assert.equal(cells.length, 6);
  for (const cell of cells) assert.ok(cell.perCpuSecond > 0 && cell.memoryMiB > 0 && cell.p99Ms >= cell.p50Ms);
  assert.match(read('out.md'), /Yugate \/ nginx .*\| +(met|missed) \|/);
  assert.match(read('out.svg'), />Caddy</);
});

const FAULTS = {
  body: /wrong replies in get, such as: 200 \{code:-107\}/,
  status: /such as: 201 /,
  reset: /lost \d+ requests/,
};
for (const [fault, message] of Object.entries(FAULTS)) {
  test(`a fault in some replies fails the run: ${fault}`, async (t) => {
    const command = `'${process.execPath}' '${join(ROOT, 'test/support/faulty-gateway.js')}' ${fault}`;
    const { code, output } = await bench(t, '--scenes get --gateways shenyu', command);
    assert.match(output, message);
    assert.equal(code, 1);
  });
}
