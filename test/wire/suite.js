import { groupBySettings } from '../support/case-tables.js';
import { startGateway } from '../support/gateway.js';
import { CASES } from './cases/index.js';
import { markKnown } from './known.js';
import { Play } from './play.js';
import { runAll } from './run.js';

const SETTINGS = {
  'shenyu.netty.http.workerCount': 1,
  'shenyu.httpclient.keepAlive': true,
  'shenyu.httpclient.responseTimeout': 30_000,
  'yugate.errors.status': 'http',
};

const TROUBLE = /^.*(\w+Warning:|uncaught|unhandled rejection|worker that ended).*$/gm;

/** A faulty gateway may keep every case waiting for its limit, and each should still be reported. */
const RUN_LIMIT_MS = 600_000;

function describeGroup({ title, settings, cases }) {
  describe(title, () => {
    let gateway;
    let failures;

    beforeAll(async () => {
      const plays = cases.filter(({ skip }) => !skip).map((spec, index) => new Play(spec, `c${index}`));
      const routes = [];
      for (const play of plays) routes.push(await play.startUpstreams());
      gateway = await startGateway({ settings, routes: { version: 1, routes } });
      failures = await runAll(plays, gateway.port);
    }, RUN_LIMIT_MS);

    for (const { name, fails, skip } of cases) {
      const declare = skip ? it.skip : fails ? it.failing : it;
      declare(skip ? `${name} (${skip})` : name, () => {
        expect(failures.has(name)).toBe(true);
        expect(failures.get(name)).toBeUndefined();
      });
    }

    it('the gateway is still running', () => {
      expect([gateway.child.exitCode, gateway.child.signalCode], gateway.output()).toStrictEqual([null, null]);
    });

    it('its log has no Node warning and no uncaught error', () => {
      expect(gateway.output().match(TROUBLE)).toBeNull();
    });
  });
}

/** Declares a test for each wire case. All the cases of a gateway run first, and each test then reports its own. */
export function describeWire(strategy) {
  const common = { ...SETTINGS, 'shenyu.httpclient.strategy': strategy };
  describe(`HTTP/1 under ${strategy}`, () => {
    groupBySettings(markKnown(CASES, strategy), common).forEach(describeGroup);
  });
}
