// Runs a gateway with two workers under good traffic mixed with faults, and exits 1 if anything is lost or grows.
import { parseArgs } from 'node:util';
import { withCleanup } from '../test/support/cleanup.js';
import { http2Client } from '../test/support/http2-client.js';
import { startBackend } from './soak/backend.js';
import { HTTP2_CLIENTS, stopDuringUpload } from './soak/http2-clients.js';
import { Ledger } from './soak/ledger.js';
import { growthFaults } from './soak/levels.js';
import { overload } from './soak/overload.js';
import { runRound } from './soak/round.js';
import { startSource } from './soak/source.js';
import { startSubject } from './soak/subject.js';
import { fullBudget, stalledLog } from './soak/troubles.js';

const { values: options } = parseArgs({
  options: {
    short: { type: 'boolean', default: false },
    rounds: { type: 'string' },
    seed: { type: 'string', default: '1' },
    strategy: { type: 'string', default: 'netty' },
  },
});
const rounds = Number(options.rounds ?? (options.short ? 6 : 20));
const roundMs = options.short ? 3000 : 12_000;
const seed = Number(options.seed);
if (!Number.isInteger(rounds) || rounds < 4 || !Number.isInteger(seed)) {
  console.error('--rounds must be a whole number of at least 4, and --seed a whole number');
  process.exit(2);
}

/** By round, in turn. The rounds between them kill a worker, which would hide what these lose. */
const TROUBLES = [stalledLog, undefined, fullBudget, undefined];

const ledger = new Ledger();
const mib = (bytes) => (bytes / 2 ** 20).toFixed(1);
const describe = ({ heap, buffers, files }) => `heap ${mib(heap)} MiB, buffers ${mib(buffers)} MiB, ${files} files`;

async function soak() {
  const backend = await startBackend();
  const source = await startSource(backend);
  const subject = await startSubject({ backend, source, strategy: options.strategy, ledger });
  const samples = { primary: [], worker: [] };
  for (let round = 1; round <= rounds; round++) {
    const kills = round % 2 === 0 && subject.canLoseWorker;
    const trouble = TROUBLES[(round - 1) % TROUBLES.length];
    const reports = await runRound({
      subject,
      backend,
      source,
      ledger,
      roundMs,
      kills,
      trouble,
      seed: seed * 1000 + round,
    });
    const { primary, worker } = await subject.sample();
    samples.primary.push(primary);
    samples.worker.push(worker);
    console.log(`round ${round}${kills ? ', a worker killed' : ''}: ${ledger.total} requests so far`);
    console.log(`  ${reports.join('; ')}`);
    console.log(`  primary: ${describe(primary)}; oldest worker: ${describe(worker)}`);
  }
  for (const [name, series] of Object.entries(samples))
    growthFaults(series).forEach((text) => ledger.fault(`${name}: ${text}`));
  ledger.expectServed(Object.keys(HTTP2_CLIENTS));
  console.log(await overload(subject, backend));
  await stopDuringUpload(subject, backend, http2Client(subject.gateway.port));
  if (!subject.canLoseWorker) console.log('No worker was killed: with one CPU there is one process.');
}

await withCleanup(soak).catch((error) => ledger.fault(error.stack));
console.table(ledger.counts);
for (const fault of ledger.faults.slice(0, 20)) console.error(`FAULT ${fault}`);
console.log(`${ledger.total} requests, ${ledger.faults.length} faults (${options.strategy}, seed ${seed})`);
process.exit(ledger.faults.length > 0 ? 1 : 0);
