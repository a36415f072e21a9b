// The benchmark's harness, with the shortest rounds. Its figures are not judged here.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, ROOT, tempFolder } from '../support/gateway.js';

// The first run installs the other gateways and the load generator.
jest.setTimeout(10 * 60_000);

async function bench(flags, SHENYU_COMMAND = '') {
  const args = [join(ROOT, 'bench/run.js'), ...`--rounds 1 --seconds 1 --warmup 1 ${flags}`.split(' ')];
  const cwd = tempFolder();
  const { exited, output } = launch(process.execPath, args, { cwd, env: { SHENYU_COMMAND } });
  return { code: await exited, output: output(), read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

describe('the benchmark', () => {
  it('measures each gateway, judges the targets and writes its files', async () => {
    const { code, output, read } = await bench(
      '--scenes get,context,unmatched --markdown out.md --chart out.svg --json out.json',
    );
    expect(code, output).toBe(0);
    const { cells } = JSON.parse(read('out.json'));
    expect(cells).toHaveLength(6);
    for (const cell of cells) {
      expect(cell.perCpuSecond).toBeGreaterThan(0);
      expect(cell.memoryMiB).toBeGreaterThan(0);
      expect(cell.p99Ms).toBeGreaterThanOrEqual(cell.p50Ms);
    }
    expect(read('out.md')).toMatch(/Yugate \/ nginx .*\| +(met|missed) \|/);
    expect(read('out.svg')).toMatch(/>Caddy</);
  });

  it.each([
    ['body', /wrong replies in get, such as: 200 \{code:-107\}/],
    ['status', /such as: 201 /],
    ['reset', /lost \d+ requests/],
  ])('fails the run on a fault in some replies: %s', async (fault, message) => {
    const command = `'${process.execPath}' '${join(ROOT, 'test/support/faulty-gateway.js')}' ${fault}`;
    const { code, output } = await bench('--scenes get --gateways shenyu', command);
    expect(output).toMatch(message);
    expect(code).toBe(1);
  });
});
