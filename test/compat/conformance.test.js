import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { launch, MAIN, ROOT } from '../support/gateway.js';

const RUNNER = join(ROOT, '../shared/conformance/run.mjs');

for (const [strategy, workers] of [
  ['netty', 1],
  ['webClient', 1],
  ['netty', 2],
]) {
  test(`every conformance case passes under ${strategy} with ${workers} worker(s)`, async (t) => {
    const settings = [
      `shenyu.httpclient.strategy=${strategy}`,
      `shenyu.netty.http.workerCount=${workers}`,
      'yugate.drain.delayMs=0',
    ];
    const run = launch(t, process.execPath, [
      RUNNER,
      ...settings.flatMap((it) => ['--set', it]),
      '--',
      process.execPath,
      MAIN,
    ]);
    assert.equal(await run.exited, 0, run.output());
    t.diagnostic(run.output().trim().split('\n').at(-1));
  });
}
