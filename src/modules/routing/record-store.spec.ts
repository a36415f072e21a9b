// The store and the router together, on changes that are large enough to take many turns of the event loop.
import { primaryWithoutProcesses } from '#test/support/buses.js';
import { uri } from '#test/support/routes.js';
import { slowClock, turnsDuring } from '#test/support/slices.js';
import { requestOn } from '#test/support/table.js';
import { TrieBudget } from '../../core/matching/trie-budget.js';
import { runChain } from '../../core/routing/plugin-chain.js';
import { SingleProcessBus } from '../runtime/index.js';
import { RecordStore } from './record-store.js';
import { Router } from './router.js';
import { IgnoredPluginsConfig, PluginSwitchesConfig } from './routing.config.js';
import { UpstreamRegistry } from './upstream-registry.js';

const IDS = Array.from({ length: 300 }, (_, index) => `s${index}`);
const ignoring = { update() {}, provide() {} };

const ruleOf = (id, version) => ({ id, selectorId: id, handle: { version } });
const routesOf = (version) => [
  { op: 'replace', group: 'PLUGIN', records: [{ name: 'p', enabled: true }] },
  {
    op: 'replace',
    group: 'SELECTOR',
    records: IDS.map((id) => ({ id, name: version, pluginName: 'p', type: 1, conditionList: [uri(`/${id}`)] })),
  },
  { op: 'replace', group: 'RULE', records: IDS.map((id) => ruleOf(id, version)) },
];

function workerOn(bus) {
  const compiled = [];
  const released = [];
  const plugin = {
    name: 'p',
    role: 'proxy',
    order: 1,
    compileRule(handle, scope) {
      compiled.push(handle.text('version'));
      scope.onRelease(() => released.push(handle.text('version')));
      return handle.text('version');
    },
    onRequest: (_exchange, { rule }) => ({ body: rule }),
  };
  const accelerators = { selector: { tries: new TrieBudget(1, 'antPathMatch') }, rule: {} };
  const settings = [new PluginSwitchesConfig(), new IgnoredPluginsConfig()];
  const router = new Router(bus, new UpstreamRegistry(), accelerators, ...settings, console);
  void router.setPlugins([['p', plugin]], []);
  const answerOf = (id) => runChain(router.table, requestOn(router.table, `/${id}`)).body;
  return { router, plugin, compiled, released, answers: () => [IDS[0], IDS.at(-1)].map(answerOf).join() };
}

const storeOn = (bus) => new RecordStore(bus, ignoring, ignoring, ignoring, { isListening: false });

async function gatewayWith(version) {
  const bus = new SingleProcessBus();
  const gateway = { ...workerOn(bus), store: storeOn(bus) };
  await gateway.store.apply('admin', routesOf(version));
  return gateway;
}

describe('a large change of records', () => {
  beforeEach(slowClock);

  it('takes many turns, in each of which the table and the records are all old or all new', async () => {
    const { store, answers, compiled } = await gatewayWith('old');
    const [served, stored, progress] = [new Set(), new Set(), new Set()];
    const look = () => {
      const { SELECTOR, RULE } = store.recordsOf('admin');
      served.add(answers());
      stored.add(`${SELECTOR[0].name} ${RULE.at(-1).handle}`);
      progress.add(compiled.length);
    };
    await turnsDuring(() => store.apply('admin', routesOf('new')), look);
    look();

    expect([...served]).toStrictEqual(['old,old', 'new,new']);
    expect([...stored]).toStrictEqual(['old {"version":"old"}', 'new {"version":"new"}']);
    expect(progress.size).toBeGreaterThan(50);
  });

  it('comes before a small one that was given later, which is in force when its promise resolves', async () => {
    const { store, answers } = await gatewayWith('old');
    void store.apply('admin', routesOf('new'));
    await store.apply('admin', [{ op: 'upsert', group: 'RULE', records: [ruleOf(IDS[0], 'edit')] }]);

    expect(answers()).toBe('edit,new');
  });

  it('changes nothing if its records cannot be read to the end', async () => {
    const { store, answers } = await gatewayWith('old');
    const before = store.recordsOf('admin');
    function* brokenOff() {
      yield* IDS.map((id) => ruleOf(id, 'new'));
      throw new Error('broken off');
    }

    await expect(store.apply('admin', [{ op: 'replace', group: 'RULE', records: brokenOff() }])).rejects.toThrow();
    expect([answers(), store.recordsOf('admin')]).toStrictEqual(['old,old', before]);
  });

  it('releases nothing of the table in force, although a request on an older one ends meanwhile', async () => {
    const { store, router, compiled, released } = await gatewayWith('oldest');
    let lease = router.generations.enter();
    await store.apply('admin', routesOf('old'));
    let releasedMeanwhile;
    const endRequest = () => {
      if (!lease || !compiled.includes('new')) return;
      router.generations.leave(lease);
      [lease, releasedMeanwhile] = [undefined, new Set(released)];
    };
    await turnsDuring(() => store.apply('admin', routesOf('new')), endRequest);

    expect([...releasedMeanwhile]).toStrictEqual(['oldest']);
    expect(released).toHaveLength(2 * IDS.length);
  });

  it('is completed before a plugin is replaced', async () => {
    const { store, router, plugin, compiled, answers } = await gatewayWith('old');
    const seen = [];
    const replaceOnce = () => {
      if (seen.length > 0 || !compiled.includes('new')) return;
      void router.setPlugins([['q', { ...plugin, name: 'q' }]], []);
      seen.push(answers());
    };
    await turnsDuring(() => store.apply('admin', routesOf('new')), replaceOnce);

    expect(seen).toStrictEqual(['new,new']);
  });

  it('reaches whole a worker process that joins at any moment', async () => {
    const primary = primaryWithoutProcesses();
    const store = storeOn(primary.bus);
    await store.apply('admin', routesOf('old'));
    const [workers, greetings, firstAnswers] = [[], [], new Set()];
    const join = (turn) => {
      if (turn % 100 !== 0) return;
      const own = new SingleProcessBus();
      const worker = workerOn(own);
      workers.push(worker);
      greetings.push(primary.join(own).then(() => firstAnswers.add(worker.answers())));
    };
    await turnsDuring(
      () => store.apply('admin', routesOf('new')),
      (turn) => turn < 1500 && join(turn),
    );
    await Promise.all(greetings);

    expect([...firstAnswers].sort()).toStrictEqual(['new,new', 'old,old']);
    expect(new Set(workers.map(({ answers }) => answers()))).toStrictEqual(new Set(['new,new']));
  });
});
