import { Command, InvalidArgumentError } from 'commander';
import { GATEWAYS } from './gateways/gateways.js';
import { SCENES } from './scenes.js';

const EXTRAS = ['load', 'transfer'];
const SCENE_NAMES = [...SCENES.map(({ name }) => name), ...EXTRAS];
const GATEWAY_NAMES = GATEWAYS.map(({ name }) => name);

const HELP = `
Scenes:
${SCENES.map(({ name, title }) => `  ${name.padEnd(10)} ${title}`).join('\n')}
  load       Time to load 1,000 and 10,000 routes, and to change one rule
  transfer   Memory added by a 1 GiB upload and a 1 GiB download

Gateways: ${GATEWAY_NAMES.join(', ')}

SHENYU_COMMAND is a shell command that starts the ShenYu gateway in the foreground, such as
"java -jar /path/to/shenyu-bootstrap.jar". It is given --spring.config.location=FILE.
BASELINE_MAIN is the absolute path of dist/main.js in another build of Yugate, to measure a change against.
It needs Linux and two CPUs, and installs wrk, nginx and Caddy from Debian's packages if they are missing.
A wrong reply ends the run with exit code 1. A missed target does not.`;

const someOf = (known) => (text) => {
  const names = text.split(',');
  if (!names.every((name) => known.includes(name))) throw new InvalidArgumentError(`Choose from ${known.join(', ')}.`);
  return names;
};

function count(text) {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Expected a whole number from 1 to 9999.');
  return Number(text);
}

export function readOptions(argv) {
  const program = new Command('npm run bench --')
    .option('--scenes <names>', 'with commas (default: all)', someOf(SCENE_NAMES))
    .option('--gateways <names>', 'with commas (default: all that can run)', someOf(GATEWAY_NAMES))
    .option('--rounds <n>', 'rounds, of which the median counts', count, 3)
    .option('--seconds <n>', 'of load for each gateway and scene in a round', count, 3)
    .option('--warmup <seconds>', 'for each scene (default: ShenYu 60, Yugate 5, the rest 1)', count)
    .option('--no-lead-in', 'start each sample cold, without its unmeasured load')
    .option('--markdown <file>', 'write the tables there too')
    .option('--chart <file>', 'write an SVG chart')
    .option('--json <file>', "write every round's figures")
    .addHelpText('after', HELP);
  const { scenes = SCENE_NAMES, gateways: chosen, ...options } = program.parse(argv).opts();
  const gateways = GATEWAYS.filter(({ name, lacks }) => (chosen ? chosen.includes(name) : !lacks));
  for (const { name, lacks } of gateways) if (lacks) program.error(`error: ${name} needs ${lacks}`);
  return {
    ...options,
    gateways,
    scenes: SCENES.filter(({ name }) => scenes.includes(name)),
    extras: EXTRAS.filter((name) => scenes.includes(name)),
  };
}
