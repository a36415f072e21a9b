import { drawing, element, figure, show } from './dom.js';

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [380, 116, 38, 10, 98];
const SPANS_MS = [30_000, 60_000, 120_000, 180_000, 240_000, 300_000];

/** The least of 1, 2, 5, 10, 20... that holds `value`. */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return power * [1, 2, 5, 10].find((step) => step * power >= value);
}

/** The unbroken stretches of a series: there is no latency while there is no request. */
function stretches(samples, key) {
  const found = [[]];
  for (const sample of samples) {
    if (sample[key] === null) found.push([]);
    else found.at(-1).push(sample);
  }
  return found.filter((stretch) => stretch.length > 0);
}

/** `series` are `{ key, label, tone }`. The second is dashed, so colour is not the only difference. */
export function showChart(id, samples, series) {
  const latest = samples.at(-1);
  const covered = latest ? latest.at - samples[0].at : 0;
  const spanMs = SPANS_MS.find((span) => span >= covered) ?? covered;
  const peak = Math.max(0, ...series.flatMap(({ key }) => samples.map((sample) => sample[key] ?? 0)));
  const top = ceiling(peak);
  const x = (at) => (WIDTH - 2 - ((latest.at - at) / spanMs) * (WIDTH - 2 - LEFT)).toFixed(1);
  const y = (value) => (BOTTOM - (value / top) * (BOTTOM - TOP)).toFixed(1);
  const classes = (index) => [series[index].tone, ...(index > 0 ? ['second'] : [])];

  const grid = [0, top / 2, top].flatMap((value) => [
    drawing('line', { x1: LEFT, x2: WIDTH, y1: y(value), y2: y(value) }),
    drawing('text', { x: LEFT - 6, y: y(value), dy: 3, 'text-anchor': 'end' }, figure(value)),
  ]);
  const curves = series.map(({ key }, index) => {
    const paths = stretches(samples, key).flatMap((stretch) => {
      const d = `M${stretch.map((sample) => `${x(sample.at)} ${y(sample[key])}`).join('L')}h0`;
      const area = index === 0 && drawing('path', { class: 'area', d: `${d}V${BOTTOM}H${x(stretch[0].at)}Z` });
      return [area, drawing('path', { class: 'curve', d })];
    });
    return drawing('g', { class: classes(index).join(' ') }, paths);
  });
  const span = spanMs < 120_000 ? `${spanMs / 1000} s` : `${Math.round(spanMs / 60_000)} min`;
  const figures = series.map(({ key, label }, index) =>
    element(
      `span.${classes(index).join('.')}`,
      element(latest?.[key] ? 'b' : 'b.plain', figure(latest?.[key])),
      label,
      series[1] && element('i'),
    ),
  );
  show(
    id,
    element('p.figures', figures),
    drawing(
      'svg',
      {
        class: 'chart',
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        role: 'img',
        'aria-label': `Peak in the last ${span}: ${figure(peak)}`,
      },
      grid,
      curves,
      drawing('text', { x: LEFT, y: HEIGHT - 3 }, `${span} ago`),
      drawing('text', { x: WIDTH, y: HEIGHT - 3, 'text-anchor': 'end' }, 'now'),
    ),
  );
}
