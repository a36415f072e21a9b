import { join } from 'node:path';
import { launch, MAIN, ROOT } from '../support/gateway.js';

const RUNNER = join(ROOT, '../shared/conformance/run.mjs');

for (const [strategy, workers] of [
  ['netty', 1],
  ['webClient', 1],
  ['netty', 2],
]) {
  test(`every conformance case passes under ${strategy} with ${workers} worker(s)`, async () => {
    const settings = [
      `shenyu.httpclient.strategy=${strategy}`,
      `shenyu.netty.http.workerCount=${workers}`,
      'yugate.drain.delayMs=0',
    ];
    const run = launch(process.execPath, [
      RUNNER,
      ...settings.flatMap((it) => ['--set', it]),
      '--',
      process.execPath,
      MAIN,
    ]);
    expect(await run.exited, run.output()).toBe(0);
    t.diagnostic(run.output().trim().split('\n').at(-1));
  });
}
