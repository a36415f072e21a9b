// Replays ShenYu's answers to requests on random route tables. Each selector has its own upstream and each rule its
// own limit on a request's size, so an answer shows which selector won and, through a 413, which rule.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHES_ON, upstream } from '#test/conformance/kit.js';
import { describeConformance } from '#test/conformance/suite.js';
import { withCleanup } from '#test/support/cleanup.js';
import { ROOT } from '#test/support/gateway.js';

const TABLES = JSON.parse(readFileSync(join(ROOT, '../shared/conformance/recorded/routing.json'), 'utf8'));

async function install(scene, selectors) {
  await scene.plugin('divide');
  for (const [index, { conditions, rules, ...selector }] of selectors.entries()) {
    const upstreams = [await upstream(`selector ${index}`)];
    const id = await scene.selector('divide', conditions, { ...selector, upstreams });
    for (const { conditions, requestMaxSize, ...rule } of rules) {
      await scene.rule('divide', id, conditions, { requestMaxSize, retry: 0 }, rule);
    }
  }
}

async function replay(scene, { selectors, requests }) {
  await install(scene, selectors);
  for (const request of requests) {
    const { path, method, headers, size, outcome } = request;
    const body = size ? 'x'.repeat(size) : undefined;
    expect(await scene.answer(path, { method, headers, body }), JSON.stringify(request)).toBe(outcome);
  }
}

const CASES = [
  ...TABLES.map((table, index) => ({ name: `recorded table ${index}`, run: (scene) => replay(scene, table) })),
  {
    name: 'recorded tables with every cache on',
    settings: CACHES_ON,
    differs: "ShenYu's caches change its answers",
    async run(scene) {
      for (const table of TABLES) {
        await scene.local('/cleanAll').expect(200);
        await withCleanup(() => replay(scene, table));
      }
    },
  },
];

describeConformance(CASES, { strategy: 'netty', workers: 1 });
describeConformance(CASES, { strategy: 'webClient', workers: 1 });
describeConformance(CASES, { strategy: 'netty', workers: 2 });
