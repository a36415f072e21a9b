// Yugate beside nginx, Caddy and, when SHENYU_COMMAND starts one, ShenYu: `npm run bench -- --help`.
import { writeFileSync } from 'node:fs';
import { measureRouteLoad } from './measures/route-load.js';
import { measureThroughput } from './measures/throughput.js';
import { measureTransfers } from './measures/transfers.js';
import { readOptions } from './options.js';
import { chartOf } from './report/chart.js';
import { markdownOf } from './report/markdown.js';
import { openRig } from './rig/rig.js';

async function run(options) {
  const { rounds, seconds, extras } = options;
  const rig = openRig();
  const cells = await measureThroughput(rig, options);
  const routeLoad = extras.includes('load') ? await measureRouteLoad(rig) : undefined;
  const transfers = extras.includes('transfer') ? await measureTransfers(rig, options.gateways) : [];
  return { machine: rig.machine, rounds, seconds, cells, routeLoad, transfers };
}

try {
  const options = readOptions(process.argv);
  const results = await run(options);
  console.log(markdownOf(results));
  const formats = { markdown: markdownOf, chart: chartOf, json: (data) => JSON.stringify(data, null, 1) };
  for (const [name, format] of Object.entries(formats))
    if (options[name]) writeFileSync(options[name], format(results));
  process.exit(0);
} catch (error) {
  console.error(`The run failed: ${error.message}`);
  process.exit(1);
}
