import { chartOf } from './chart.js';
import { markdownOf } from './markdown.js';
import { judge } from './targets.js';

function cell(scene, gateway, perCpuSecond, more) {
  const figures = { perCpuSecond, perSecond: 1, p50Ms: 1, p99Ms: 10, memoryMiB: 171, launchMs: 1000, ...more };
  return { scene, gateway, ...figures, samples: [figures] };
}

const RESULTS = {
  machine: 'A machine',
  rounds: 1,
  seconds: 1,
  cells: [
    cell('get', 'nginx', 30_000),
    cell('get', 'yugate', 10_000),
    cell('get', 'caddy', 10_000),
    cell('get', 'shenyu', 3000, { p99Ms: 20, launchMs: 4000 }),
    cell('unique', 'yugate', 9000),
  ],
  routeLoad: { smallMs: 10, largeMs: 120, changeMs: 1 },
  transfers: [{ gateway: 'yugate', direction: 'upload', addedMiB: 99 }],
};

describe("the benchmark's report", () => {
  it('a target is met or missed by its own bound, and never met without a figure', () => {
    const measured = judge(RESULTS).filter(({ verdict }) => verdict !== 'not measured');
    expect(measured.map(({ target, verdict }) => `${target}: ${verdict}`)).toStrictEqual([
      'at least 0.33: met',
      'above 1: missed',
      'at least 3.5: missed',
      'at most 0.5: met',
      'at most 170: missed',
      'at most 0.2: missed',
      'at least 0.9: met',
      'under 12: missed',
      'under 0.02: met',
      'under 100: met',
    ]);
    expect(judge({ cells: [], transfers: [] }).every(({ verdict }) => verdict === 'not measured')).toBeTruthy();
  });

  it('the tables give each figure, and the bars are to scale', () => {
    expect(markdownOf(RESULTS)).toMatch(/\| ShenYu, netty +\| +3,000 \| +3,000 to 3,000 \| +0\.1 \|/);
    const widths = [...chartOf(RESULTS).matchAll(/<rect x="\d+" y="\d+" width="(\d+)"/g)].map(([, width]) =>
      Number(width),
    );
    expect(widths).toStrictEqual([480, 160, 160, 48]);
  });
});
