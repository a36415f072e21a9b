import { GATEWAYS } from '../gateways/gateways.js';
import { SCENES } from '../scenes.js';

const HOLDS = {
  'at least': (value, bound) => value >= bound,
  above: (value, bound) => value > bound,
  'at most': (value, bound) => value <= bound,
  under: (value, bound) => value < bound,
};

export const titleOf = (name) => [...SCENES, ...GATEWAYS].find((entry) => entry.name === name).title;

const reader =
  (cells) =>
  (scene, gateway, figure = 'perCpuSecond') =>
    cells.find((cell) => cell.scene === scene && cell.gateway === gateway)?.[figure] ?? NaN;

/** The targets that hold on each version of Node. `ours` names the gateway that is judged. */
function mainTargets({ cells, reloads }, ours) {
  const read = reader(cells);
  const against = (scene, peer, figure) => read(scene, ours, figure) / read(scene, peer, figure);
  const reload = (change, figure) =>
    reloads.find((entry) => entry.gateway === ours && entry.change === change)?.[figure] ?? NaN;
  const wait = (change, title) => [`Longest wait in ms: ${title}`, reload(change, 'waitMs'), 'under', 100];
  const peak = (change, title) => [`Peak MiB: ${title}`, reload(change, 'peakMiB'), 'under', 350];
  return [
    ['1 KiB GET / nginx', against('get', 'nginx'), 'at least', 0.5],
    ['1 KiB GET / ShenYu', against('get', 'shenyu'), 'at least', 5],
    ['1 KiB GET / Caddy', against('get', 'caddy'), 'at least', 2],
    [`${titleOf('post')} / nginx`, against('post', 'nginx'), 'at least', 0.45],
    [`${titleOf('idle')} / nginx`, against('idle', 'nginx'), 'at least', 0.45],
    [`${titleOf('slow')} / nginx`, against('slow', 'nginx'), 'at least', 0.4],
    [`${titleOf('unique')} / the 1 KiB GET`, read('unique', ours) / read('get', ours), 'at least', 0.9],
    [`${titleOf('http2')} / Caddy`, against('http2', 'caddy'), 'above', 1],
    ['Median latency on one connection / the baseline', against('latency', 'baseline', 'p50Ms'), 'at most', 1.1],
    wait('added', 'a file of 10,000 routes gains one'),
    wait('changed', 'all 10,000 routes of the file change'),
    wait('snapshot', 'a snapshot of 10,000 routes arrives'),
    peak('added', 'a file of 10,000 routes gains one'),
    peak('changed', 'all 10,000 routes of the file change'),
    ['Resident MiB after the 1 KiB GET', read('get', ours, 'memoryMiB'), 'at most', 140],
  ];
}

/** The targets that are measured on one version of Node. */
function furtherTargets({ cells, routeLoad, transfers }) {
  const read = reader(cells);
  const toShenyu = (scene, figure) => read(scene, 'yugate', figure) / read(scene, 'shenyu', figure);
  const { smallMs, largeMs, changeMs } = routeLoad ?? {};
  const toPlain = (scene, bound) => [
    `${titleOf(scene)} / the 1 KiB GET`,
    read(scene, 'yugate') / read('get', 'yugate'),
    'at least',
    bound,
  ];
  const added = (gateway, direction) => [
    `MiB added by a 1 GiB ${direction}: ${titleOf(gateway)}`,
    transfers.find((transfer) => transfer.gateway === gateway && transfer.direction === direction)?.addedMiB ?? NaN,
    'under',
    100,
  ];
  return [
    ...['post', 'slow', 'jwt'].map((scene) => [`${titleOf(scene)} / ShenYu`, toShenyu(scene), 'at least', 2]),
    [
      '1 KiB GET / ShenYu, both on webClient',
      read('get', 'yugate-webClient') / read('get', 'shenyu-webClient'),
      'at least',
      1.5,
    ],
    ['p99 of the 1 KiB GET / ShenYu', toShenyu('get', 'p99Ms'), 'at most', 0.5],
    ['Launch to first proxied reply / ShenYu', toShenyu('get', 'launchMs'), 'at most', 0.2],
    toPlain('context', 0.6),
    toPlain('unmatched', 0.9),
    ['Time to load 10,000 routes / 1,000', largeMs / smallMs, 'under', 12],
    ['Time to change one rule of 10,000 / a full load', changeMs / largeMs, 'under', 0.02],
    ...['yugate', 'yugate-webClient'].flatMap((gateway) => [added(gateway, 'upload'), added(gateway, 'download')]),
  ];
}

/** The verdict is `met`, `missed`, or `not measured` when the run left out a figure that the target needs. */
function judge([measure, value, relation, bound]) {
  const verdict = Number.isNaN(value) ? 'not measured' : HOLDS[relation](value, bound) ? 'met' : 'missed';
  return { measure, value, target: `${relation} ${bound}`, verdict };
}

export const judgeMain = (results, gateway) => mainTargets(results, gateway).map(judge);
export const judgeFurther = (results) => furtherTargets(results).map(judge);
