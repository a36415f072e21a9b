// What one reload of an extension costs in memory: node bench/reload-memory.js [reloads]
import assert from 'node:assert/strict';
import { withCleanup } from '../test/support/cleanup.js';
import { keepRequesting, simple, startWithExtensions } from '../test/support/extensions.js';

const RELOADS = Number(process.argv[2] ?? 200);
const WARM_UP = 50;
const TABLE_ROWS = 10_000;
assert.ok(Number.isInteger(RELOADS) && RELOADS > 0, 'the number of reloads must be a positive integer');

const PROBE = simple('probe', 'await measure()', {
  head: `async function measure() {
    for (let i = 0; i < 10; i++) await new Promise((resolve) => setTimeout(resolve, 20)).then(() => gc());
    return JSON.stringify(process.memoryUsage());
  }`,
});

const rows = Array.from({ length: TABLE_ROWS }, (_, row) => [`key-${row}`, { row }]);
const SCENES = {
  'no change (scans only)': () => simple('subject', 0),
  'a small extension': (n) => simple('subject', n),
  [`one with a table of ${TABLE_ROWS} rows`]: (n) =>
    simple('subject', `table.size + ${n}`, { head: `const table = new Map(${JSON.stringify(rows)});` }),
};

async function measure(textOf) {
  const files = { 'probe.js': PROBE, 'subject.js': textOf(0) };
  const gateway = await startWithExtensions(files, { nodeArgs: ['--expose-gc'] });
  let version = 0;
  let requests = 0;
  const reloadUnderLoad = async (times) => {
    const stop = keepRequesting(gateway, '/subject', 2);
    for (let i = 0; i < times; i++) {
      const { 'subject.js': entry } = await gateway.deploy({ 'subject.js': textOf(++version) });
      assert.equal(entry.error, undefined);
    }
    const replies = await stop();
    for (const reply of replies) assert.match(reply, /^200 \d+$/);
    requests = replies.length;
    return (await gateway.sendRaw('/probe')).json;
  };
  const before = await reloadUnderLoad(WARM_UP);
  const after = await reloadUnderLoad(RELOADS);
  const kibEach = (read) => Number(((read(after) - read(before)) / RELOADS / 1024).toFixed(1));
  return {
    'source KiB': Math.ceil(textOf(0).length / 1024),
    'heap KiB per reload': kibEach(({ heapUsed, external }) => heapUsed + external),
    'resident KiB per reload': kibEach(({ rss }) => rss),
    requests,
  };
}

const results = {};
for (const [name, textOf] of Object.entries(SCENES)) {
  results[name] = await withCleanup(() => measure(textOf));
}
console.log(`${RELOADS} reloads under load after ${WARM_UP} to warm up, one worker, Node ${process.versions.node}`);
console.table(results);
