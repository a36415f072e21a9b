import { chartOf } from './chart.js';
import { markdownOf } from './markdown.js';
import { judgeFurther, judgeMain } from './targets.js';

function cell(scene, gateway, perCpuSecond, more) {
  const figures = { perCpuSecond, perSecond: 1, p50Ms: 1, p99Ms: 10, memoryMiB: 171, launchMs: 1000, ...more };
  return { scene, gateway, ...figures, samples: [figures], repeats: more?.repeats ?? [] };
}

const RESULTS = {
  machine: 'A machine',
  nodeVersions: { yugate: '20.1.0', 'yugate-node24': '24.1.0' },
  rounds: 1,
  seconds: 1,
  cells: [
    cell('get', 'nginx', 30_000),
    cell('get', 'yugate', 15_000),
    cell('get', 'yugate-node24', 12_000, { memoryMiB: 140 }),
    cell('get', 'caddy', 10_000),
    cell('get', 'shenyu', 3000, { p99Ms: 20, launchMs: 4000, repeats: ['a 500', 'another'] }),
    cell('unique', 'yugate', 13_500),
    cell('idle', 'nginx', 1000),
    cell('idle', 'yugate', 440),
    cell('http2', 'caddy', 5000),
    cell('http2', 'yugate', 5000),
    cell('latency', 'baseline', 1, { p50Ms: 0.2 }),
    cell('latency', 'yugate', 1, { p50Ms: 0.21 }),
    cell('latency', 'yugate-node24', 1, { p50Ms: 0.23 }),
  ],
  reloads: [
    { gateway: 'yugate', change: 'added', waitMs: 99, peakMiB: 350 },
    { gateway: 'yugate-node24', change: 'snapshot', waitMs: 100, peakMiB: 1 },
  ],
  routeLoad: { smallMs: 10, largeMs: 120, changeMs: 1 },
  transfers: [{ gateway: 'yugate', direction: 'upload', addedMiB: 99 }],
};

const measured = (verdicts) =>
  verdicts.filter(({ verdict }) => verdict !== 'not measured').map(({ target, verdict }) => `${target}: ${verdict}`);

describe("the benchmark's report", () => {
  it('a target is met or missed by its own bound', () => {
    expect(measured(judgeMain(RESULTS, 'yugate'))).toStrictEqual([
      'at least 0.5: met',
      'at least 5: met',
      'at least 2: missed',
      'at least 0.45: missed',
      'at least 0.9: met',
      'above 1: missed',
      'at most 1.1: met',
      'under 100: met',
      'under 350: missed',
      'at most 140: missed',
    ]);
    expect(measured(judgeFurther(RESULTS))).toStrictEqual([
      'at most 0.5: met',
      'at most 0.2: missed',
      'under 12: missed',
      'under 0.02: met',
      'under 100: met',
    ]);
  });

  it('Node 24 is judged by its own figures, in its own column', () => {
    expect(measured(judgeMain(RESULTS, 'yugate-node24'))).toStrictEqual([
      'at least 0.5: missed',
      'at least 5: missed',
      'at least 2: missed',
      'at most 1.1: missed',
      'under 100: missed',
      'at most 140: met',
    ]);
    expect(markdownOf(RESULTS)).toMatch(/\| +Node 20\.1\.0 \| +Node 24\.1\.0 \|/);
    expect(markdownOf(RESULTS)).toMatch(/GET \/ nginx +\| +at least 0\.5 \| +0\.5, met \| +0\.4, \*\*missed\*\* \|/);
  });

  it('no target is met without a figure', () => {
    const nothing = { cells: [], reloads: [], transfers: [] };
    expect(measured([...judgeMain(nothing, 'yugate'), ...judgeFurther(nothing)])).toStrictEqual([]);
  });

  it('says which samples were repeated', () => {
    expect(markdownOf(RESULTS)).toContain('wrong or lost reply: 2 of ShenYu (1 KiB GET, 100 routes).');
  });

  it('the tables give each figure, and the bars are to scale', () => {
    expect(markdownOf(RESULTS)).toMatch(
      /\| ShenYu +\| +3,000 \| +3,000 to 3,000 \| +1 \| +1 \| +20 \| +171 \| +4,000 \|/,
    );
    const widths = [...chartOf(RESULTS).matchAll(/<rect x="\d+" y="\d+" width="(\d+)"/g)].map(([, width]) =>
      Number(width),
    );
    expect(widths).toStrictEqual([480, 240, 192, 160, 48, 480, 211, 480, 480]);
  });
});
