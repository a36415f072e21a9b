import { byScene, figure } from './figure.js';
import { judgeFurther, judgeMain, titleOf } from './targets.js';

const COLUMNS = [
  'Gateway',
  'Requests per CPU-second',
  'Range',
  'Requests per second',
  'p50 ms',
  'p99 ms',
  'Resident MiB',
];

/** Padded, so that it reads as well on a terminal. */
function table(head, rows) {
  const widths = head.map((title, i) => Math.max(title.length, ...rows.map((row) => row[i].length)));
  const line = (texts) =>
    `| ${texts.map((text, i) => (i === 0 ? text.padEnd(widths[i]) : text.padStart(widths[i]))).join(' | ')} |`;
  const rule = widths.map((width, i) => '-'.repeat(width - 1) + (i === 0 ? '-' : ':'));
  return [head, rule, ...rows].map(line).join('\n');
}

/** The time of a launch depends on the routes and not on the load, so two scenes show it. */
function sceneTable([scene, cells]) {
  const showsLaunch = scene === 'get' || scene === 'unique';
  const rows = cells.map(({ gateway, perCpuSecond, perSecond, p50Ms, p99Ms, memoryMiB, launchMs, samples }) => {
    const rates = samples.map((sample) => sample.perCpuSecond);
    const range = `${figure(Math.min(...rates))} to ${figure(Math.max(...rates))}`;
    const rest = [perSecond, p50Ms, p99Ms, memoryMiB, ...(showsLaunch ? [launchMs] : [])].map(figure);
    return [titleOf(gateway), figure(perCpuSecond), range, ...rest];
  });
  return `### ${titleOf(scene)}\n\n${table(showsLaunch ? [...COLUMNS, 'Launch ms'] : COLUMNS, rows)}`;
}

function loadTable({ smallMs, largeMs, changeMs }) {
  const rows = [
    ['A snapshot of 1,000 routes', figure(smallMs)],
    ['A snapshot of 10,000 routes', figure(largeMs)],
    ['One changed rule among 10,000', figure(changeMs)],
  ];
  return `### Loading routes\n\n${table(['Change', 'Milliseconds'], rows)}`;
}

function outcome({ value, verdict }) {
  if (verdict === 'not measured') return verdict;
  return `${figure(value)}, ${verdict === 'met' ? 'met' : '**missed**'}`;
}

/** Each column is a version of Node with its verdicts, which are of the same targets. */
function targetTable(columns) {
  const rows = columns[0].verdicts.map(({ measure, target }, row) => [
    measure,
    target,
    ...columns.map(({ verdicts }) => outcome(verdicts[row])),
  ]);
  return table(['Measure', 'Target', ...columns.map(({ version }) => `Node ${version}`)], rows);
}

function repeatsNote(cells) {
  const repeated = cells
    .filter(({ repeats }) => repeats.length > 0)
    .map(({ gateway, scene, repeats }) => `${repeats.length} of ${titleOf(gateway)} (${titleOf(scene)})`);
  if (repeated.length === 0) return 'No sample was repeated.';
  return `Samples that were repeated for a wrong or lost reply: ${repeated.join('; ')}.`;
}

/** The results as they stand in docs/performance.md. */
export function markdownOf(results) {
  const { machine, nodeVersions, rounds, seconds, cells, routeLoad } = results;
  const parts = [
    '## Targets',
    `${machine}. Each gateway has one core. Ratios are of requests per CPU-second, Yugate and ShenYu use the \`netty\`\n` +
      `strategy, and Yugate runs on Node ${nodeVersions.yugate}, unless a row or column says otherwise.`,
    targetTable(
      Object.entries(nodeVersions).map(([gateway, version]) => ({ version, verdicts: judgeMain(results, gateway) })),
    ),
    '### Further targets',
    targetTable([{ version: nodeVersions.yugate, verdicts: judgeFurther(results) }]),
    '## Figures',
    `Medians of ${rounds} ${rounds === 1 ? 'round' : 'rounds'} of ${seconds} s. ${repeatsNote(cells)}`,
    ...byScene(cells).map(sceneTable),
    ...(routeLoad ? [loadTable(routeLoad)] : []),
  ];
  return `${parts.join('\n\n')}\n`;
}
