import { execFileSync } from 'node:child_process';
import { Command, InvalidArgumentError } from 'commander';
import { canRun, GATEWAYS } from './gateways/gateways.js';
import { EXTRAS, SCENES } from './scenes.js';

const SCENE_NAMES = [...SCENES, ...EXTRAS].map(({ name }) => name);
const GATEWAY_NAMES = GATEWAYS.map(({ name }) => name);

const HELP = `
Scenes:
${[...SCENES, ...EXTRAS].map(({ name, title }) => `  ${name.padEnd(10)} ${title}`).join('\n')}

Gateways: ${GATEWAY_NAMES.join(', ')}
Each scene has its own choice of them. Those that --gateways names run in every scene that they can.

SHENYU_COMMAND is a shell command that starts the ShenYu gateway in the foreground, such as
"java -jar /path/to/shenyu-bootstrap.jar". It is given --spring.config.location=FILE.
BASELINE_MAIN is the absolute path of dist/main.js in another build of Yugate, to measure a change against.
NODE24_BINARY is the absolute path of Node 24, to measure this build on it as well.
It needs Linux and two CPUs, and installs wrk, h2load, nginx and Caddy from Debian's packages if they are missing.
A wrong reply from Yugate ends the run with exit code 1; a peer's sample is repeated first. A missed target does not.`;

const someOf = (known) => (text) => {
  const names = text.split(',');
  if (!names.every((name) => known.includes(name))) throw new InvalidArgumentError(`Choose from ${known.join(', ')}.`);
  return names;
};

function count(text) {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('Expected a whole number from 1 to 9999.');
  return Number(text);
}

/** The versions of Node that Yugate will run on, by gateway. */
function nodeVersionsOf(gateways) {
  const versions = { yugate: process.versions.node };
  if (!gateways.some(({ name }) => name === 'yugate-node24')) return versions;
  const version = execFileSync(process.env.NODE24_BINARY, ['-p', 'process.versions.node']).toString().trim();
  if (!version.startsWith('24.')) throw new Error(`NODE24_BINARY is Node ${version}`);
  return { ...versions, 'yugate-node24': version };
}

export function readOptions(argv) {
  const program = new Command('npm run bench --')
    .option('--scenes <names>', 'with commas (default: all)', someOf(SCENE_NAMES))
    .option('--gateways <names>', "with commas (default: each scene's own)", someOf(GATEWAY_NAMES))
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
  function gatewaysOf(scene) {
    if (!scenes.includes(scene.name)) return [];
    return gateways.filter((gateway) => (chosen ? canRun(gateway, scene) : scene.gateways.includes(gateway.name)));
  }
  return {
    ...options,
    nodeVersions: nodeVersionsOf(gateways),
    scenes: SCENES.map((scene) => ({ ...scene, gateways: gatewaysOf(scene) })),
    extras: Object.fromEntries(EXTRAS.map((extra) => [extra.name, gatewaysOf(extra)])),
  };
}
