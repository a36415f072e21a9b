// Yugate beside nginx, Caddy and, when SHENYU_COMMAND starts one, ShenYu: `npm run bench -- --help`.
import { writeFileSync } from 'node:fs';
import { measureReloads } from './measures/reloads.js';
import { measureRouteLoad } from './measures/route-load.js';
import { measureThroughput } from './measures/throughput.js';
import { measureTransfers } from './measures/transfers.js';
import { readOptions } from './options.js';
import { chartOf } from './report/chart.js';
import { markdownOf } from './report/markdown.js';
import { startBackend } from './rig/backend.js';
import { openRig } from './rig/rig.js';

/** The extras come first: they are short, so a failure in one costs little. */
async function run(options) {
  const { rounds, seconds, extras, nodeVersions } = options;
  const rig = openRig();
  const backend = await startBackend(rig);
  const routeLoad = extras.load.length > 0 ? await measureRouteLoad(rig) : undefined;
  const reloads = await measureReloads(rig, backend, extras.reload, rounds);
  const transfers = await measureTransfers(rig, extras.transfer);
  const cells = await measureThroughput(rig, backend, options);
  rig.progress('done');
  return { machine: rig.machine, nodeVersions, rounds, seconds, cells, routeLoad, reloads, transfers };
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
