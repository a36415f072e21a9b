// The benchmark's harness, with the shortest rounds. Its figures are not judged here.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, MAIN, ROOT, tempFolder } from '../support/gateway.js';

// The first run installs the other gateways and the load generator.
jest.setTimeout(10 * 60_000);

const FAULTY_GATEWAY = join(ROOT, 'test/support/faulty-gateway.js');
const asShenyu = (FAULT) => ({ FAULT, SHENYU_COMMAND: `'${process.execPath}' '${FAULTY_GATEWAY}'` });

async function bench(flags, env = {}) {
  const args = [join(ROOT, 'bench/run.js'), ...`--rounds 1 --seconds 1 --warmup 1 ${flags}`.split(' ')];
  const cwd = tempFolder();
  const { exited, output } = launch(process.execPath, args, {
    cwd,
    env: { SHENYU_COMMAND: '', BASELINE_MAIN: MAIN, NODE24_BINARY: '', ...env },
  });
  return { code: await exited, output: output(), read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

describe('the benchmark', () => {
  it('measures each gateway, judges the targets and writes its files', async () => {
    const { code, output, read } = await bench(
      '--scenes get,context,unmatched,idle,http2,latency,reload --markdown out.md --chart out.svg --json out.json',
    );
    expect(code, output).toBe(0);
    const { cells, reloads } = JSON.parse(read('out.json'));
    expect(cells).toHaveLength(14);
    for (const cell of cells) {
      expect(cell.perCpuSecond).toBeGreaterThan(0);
      expect(cell.memoryMiB).toBeGreaterThan(0);
      expect(cell.p99Ms).toBeGreaterThanOrEqual(cell.p50Ms);
    }
    expect(
      cells.find(({ scene, gateway }) => scene === 'idle' && gateway === 'yugate').idleSeconds,
    ).toBeGreaterThanOrEqual(60);
    expect(reloads.map(({ change }) => change)).toStrictEqual(['added', 'changed', 'snapshot']);
    for (const { waitMs, peakMiB } of reloads) expect(Math.min(waitMs, peakMiB)).toBeGreaterThan(0);
    for (const measure of ['GET / nginx', 'idle / nginx', 'HTTP/2 / Caddy', 'the baseline', 'routes arrives']) {
      expect(read('out.md')).toMatch(new RegExp(`${measure} .*\\d, (met|\\*\\*missed)`));
    }
    expect(read('out.svg')).toMatch(/>Caddy</);
  });

  it.each([
    ['get', 'body', /wrong replies in get, such as: 200 \{code:-107\}/],
    ['get', 'status', /such as: 201 /],
    ['get', 'reset', /lost \d+ requests/],
    ['http2', 'body', /sent \d+ bytes of body in http2, not \d+/],
    ['http2', 'status', /wrong replies in http2, such as: 201/],
    ['http2', 'reset', /wrong replies in http2|lost \d+ requests in http2/],
  ])("fails the run at once on a fault in some of Yugate's replies: %s, %s", async (scene, FAULT, message) => {
    const { code, output } = await bench(`--scenes ${scene} --gateways baseline`, {
      FAULT,
      BASELINE_MAIN: FAULTY_GATEWAY,
    });
    expect(output).toMatch(message);
    expect(code).toBe(1);
  });

  it("repeats a peer's sample that had a wrong reply, and says so", async () => {
    const { code, output } = await bench('--scenes get --gateways shenyu --no-lead-in', asShenyu('firstSample'));
    expect(code, output).toBe(0);
    expect(output).toContain('wrong or lost reply: 1 of ShenYu');
  });

  it("does not repeat Yugate's", async () => {
    const env = { FAULT: 'firstSample', BASELINE_MAIN: FAULTY_GATEWAY };
    const { code, output } = await bench('--scenes get --gateways baseline --no-lead-in', env);
    expect(output).toMatch(/round 1 of 1\nThe run failed: baseline gave 1 wrong replies/);
    expect(code).toBe(1);
  });

  it('gives up on a peer that is wrong in every sample', async () => {
    const { code, output } = await bench('--scenes get --gateways shenyu --no-lead-in', asShenyu('status'));
    expect(output.match(/repeating a sample/g)).toHaveLength(5);
    expect(code).toBe(1);
  });
});
