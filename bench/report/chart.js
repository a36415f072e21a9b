import { byScene, figure } from './figure.js';
import { titleOf } from './targets.js';

const WIDTH = 720;
const MARGIN = 20;
const BAR_LEFT = 160;
const BAR_SPAN = 480;
const ROW = 22;
const COLOURS = { yugate: '#0b6bcb', 'yugate-node24': '#0b6bcb', 'yugate-webClient': '#7fb2e8' };
const PEER_COLOUR = '#a5adb7';

const text = (x, y, content, style = '') => `<text x="${x}" y="${y}"${style}>${content}</text>`;

function bar({ gateway, perCpuSecond }, best, y) {
  const length = Math.max(1, Math.round((BAR_SPAN * perCpuSecond) / best));
  return [
    text(BAR_LEFT - 10, y, titleOf(gateway), ' text-anchor="end"'),
    `<rect x="${BAR_LEFT}" y="${y - 12}" width="${length}" height="16" rx="2" fill="${COLOURS[gateway] ?? PEER_COLOUR}"/>`,
    text(BAR_LEFT + length + 6, y, figure(perCpuSecond)),
  ].join('');
}

/** Bars for each scene that compares gateways under full load. Each scene has its own scale, which starts at zero. */
export function chartOf({ cells }) {
  let y = 32;
  const lines = [text(MARGIN, y, 'Requests per CPU-second: longer is better', ' font-size="16" font-weight="600"')];
  for (const [scene, ranked] of byScene(cells).filter(([name, own]) => name !== 'latency' && own.length > 1)) {
    lines.push(text(MARGIN, (y += ROW + 14), titleOf(scene), ' font-weight="600"'));
    for (const cell of ranked) lines.push(bar(cell, ranked[0].perCpuSecond, (y += ROW)));
  }
  const size = `width="${WIDTH}" height="${y + MARGIN}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${WIDTH} ${y + MARGIN}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">
<title>Requests per CPU-second of each gateway, by scene</title>
<rect ${size} rx="6" fill="#fff"/>
${lines.join('\n')}
</svg>
`;
}
