// The benchmark's harness, with the shortest rounds. Its figures are not judged here.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, ROOT, tempFolder } from '../support/gateway.js';

async function bench(flags, SHENYU_COMMAND = '') {
  const args = [join(ROOT, 'bench/run.js'), ...`--rounds 1 --seconds 1 --warmup 1 ${flags}`.split(' ')];
  const cwd = tempFolder();
  const { exited, output } = launch(process.execPath, args, { cwd, env: { SHENYU_COMMAND } });
  return { code: await exited, output: output(), read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

test('it measures each gateway, judges the targets and writes its files', async () => {
  const { code, output, read } = await bench(
    '--scenes get,context,unmatched --markdown out.md --chart out.svg --json out.json',
  );
  expect(code, output).toBe(0);
  const { cells } = JSON.parse(read('out.json'));
  expect(cells).toHaveLength(6);
  for (const cell of cells)
    expect(cell.perCpuSecond > 0 && cell.memoryMiB > 0 && cell.p99Ms >= cell.p50Ms).toBeTruthy();
  expect(read('out.md')).toMatch(/Yugate \/ nginx .*\| +(met|missed) \|/);
  expect(read('out.svg')).toMatch(/>Caddy</);
});

const FAULTS = {
  body: /wrong replies in get, such as: 200 \{code:-107\}/,
  status: /such as: 201 /,
  reset: /lost \d+ requests/,
};
for (const [fault, message] of Object.entries(FAULTS)) {
  test(`a fault in some replies fails the run: ${fault}`, async () => {
    const command = `'${process.execPath}' '${join(ROOT, 'test/support/faulty-gateway.js')}' ${fault}`;
    const { code, output } = await bench('--scenes get --gateways shenyu', command);
    expect(output).toMatch(message);
    expect(code).toBe(1);
  });
}
