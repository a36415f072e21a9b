import { GATEWAYS } from '../gateways/gateways.js';
import { SCENES } from '../scenes.js';

const HOLDS = {
  'at least': (value, bound) => value >= bound,
  above: (value, bound) => value > bound,
  'at most': (value, bound) => value <= bound,
  under: (value, bound) => value < bound,
};

export const titleOf = (name) => [...SCENES, ...GATEWAYS].find((entry) => entry.name === name).title;

function listTargets({ cells, routeLoad, transfers }) {
  const read = (scene, gateway, figure = 'perCpuSecond') =>
    cells.find((cell) => cell.scene === scene && cell.gateway === gateway)?.[figure] ?? NaN;
  const against = (scene, peer, figure) => read(scene, 'yugate', figure) / read(scene, peer, figure);
  const { smallMs, largeMs, changeMs } = routeLoad ?? {};
  const toShenyu = (scene) => [`${titleOf(scene)}: Yugate / ShenYu`, against(scene, 'shenyu'), 'at least', 2];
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
    ['1 KiB GET: Yugate / nginx', against('get', 'nginx'), 'at least', 0.33],
    ['1 KiB GET: Yugate / Caddy', against('get', 'caddy'), 'above', 1],
    ['1 KiB GET: Yugate / ShenYu', against('get', 'shenyu'), 'at least', 3.5],
    ...['post', 'slow', 'routes', 'jwt'].map(toShenyu),
    [
      '1 KiB GET, both on webClient: Yugate / ShenYu',
      read('get', 'yugate-webClient') / read('get', 'shenyu-webClient'),
      'at least',
      1.5,
    ],
    ['p99, 1 KiB GET: Yugate / ShenYu', against('get', 'shenyu', 'p99Ms'), 'at most', 0.5],
    ['Resident MiB after the 1 KiB GET', read('get', 'yugate', 'memoryMiB'), 'at most', 170],
    ['Launch to first proxied reply: Yugate / ShenYu', against('get', 'shenyu', 'launchMs'), 'at most', 0.2],
    toPlain('unique', 0.9),
    toPlain('context', 0.6),
    toPlain('unmatched', 0.9),
    ['Time to load 10,000 routes / 1,000', largeMs / smallMs, 'under', 12],
    ['Time to change one rule of 10,000 / a full load', changeMs / largeMs, 'under', 0.02],
    ...['yugate', 'yugate-webClient'].flatMap((gateway) => [added(gateway, 'upload'), added(gateway, 'download')]),
  ];
}

/** Every target, with its verdict: `met`, `missed`, or `not measured` when the run left out a figure that it needs. */
export function judge(results) {
  return listTargets(results).map(([measure, value, relation, bound]) => {
    const verdict = Number.isNaN(value) ? 'not measured' : HOLDS[relation](value, bound) ? 'met' : 'missed';
    return { measure, value, target: `${relation} ${bound}`, verdict };
  });
}
