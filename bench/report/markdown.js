import { byScene, figure } from './figure.js';
import { judge, titleOf } from './targets.js';

const COLUMNS = [
  'Gateway',
  'Requests per CPU-second',
  'Range',
  'nginx = 1',
  'Requests per second',
  'p50 ms',
  'p99 ms',
  'Resident MiB',
  'Launch ms',
];

/** Padded, so that it reads as well on a terminal. */
function table(head, rows) {
  const widths = head.map((title, i) => Math.max(title.length, ...rows.map((row) => row[i].length)));
  const line = (texts) =>
    `| ${texts.map((text, i) => (i === 0 ? text.padEnd(widths[i]) : text.padStart(widths[i]))).join(' | ')} |`;
  const rule = widths.map((width, i) => '-'.repeat(width - 1) + (i === 0 ? '-' : ':'));
  return [head, rule, ...rows].map(line).join('\n');
}

function sceneTable([scene, cells]) {
  const nginx = cells.find(({ gateway }) => gateway === 'nginx')?.perCpuSecond;
  const rows = cells.map(({ gateway, perCpuSecond, perSecond, p50Ms, p99Ms, memoryMiB, launchMs, samples }) => {
    const rates = samples.map((sample) => sample.perCpuSecond);
    const range = `${figure(Math.min(...rates))} to ${figure(Math.max(...rates))}`;
    const rest = [perCpuSecond / nginx, perSecond, p50Ms, p99Ms, memoryMiB, launchMs].map(figure);
    return [titleOf(gateway), figure(perCpuSecond), range, ...rest];
  });
  return `### ${titleOf(scene)}\n\n${table(COLUMNS, rows)}`;
}

function loadTable({ smallMs, largeMs, changeMs }) {
  const rows = [
    ['A snapshot of 1,000 routes', figure(smallMs)],
    ['A snapshot of 10,000 routes', figure(largeMs)],
    ['One changed rule among 10,000', figure(changeMs)],
  ];
  return `### Loading routes\n\n${table(['Change', 'Milliseconds'], rows)}`;
}

export function markdownOf(results) {
  const { machine, rounds, seconds, cells, routeLoad } = results;
  const targets = judge(results).map(({ measure, value, target, verdict }) => [
    measure,
    figure(value),
    target,
    verdict,
  ]);
  const parts = [
    `${machine}. Each gateway has one core. Medians of ${rounds} alternating round(s) of ${seconds} s.`,
    ...byScene(cells).map(sceneTable),
    ...(routeLoad ? [loadTable(routeLoad)] : []),
    '### Targets',
    'Ratios are of requests per CPU-second, and Yugate and ShenYu use the `netty` strategy, unless a row says otherwise.',
    table(['Measure', 'Result', 'Target', 'Verdict'], targets),
  ];
  return `${parts.join('\n\n')}\n`;
}
