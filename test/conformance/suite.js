import { groupBySettings } from '../support/case-tables.js';
import { startGateway } from '../support/gateway.js';
import { describeIf, HAS_TWO_CPUS } from '../support/jest/conditions.js';
import { clearRoutes } from '../support/routes.js';
import { Scene } from './scene.js';

const SETTINGS = {
  'shenyu.health.paths': ['/actuator/health', '/health_check'],
  'shenyu.httpclient.keepAlive': undefined,
  'shenyu.selectorMatchCache.cache.enabled': false,
  'shenyu.ruleMatchCache.cache.enabled': false,
};

function describeGroup({ title, settings, cases }) {
  describe(title, () => {
    let gateway;

    beforeAll(async () => {
      gateway = await startGateway({ settings });
    });

    beforeEach(() => clearRoutes(gateway).expect(200));

    afterEach(() => {
      expect([gateway.child.exitCode, gateway.child.signalCode], gateway.output()).toStrictEqual([null, null]);
    });

    for (const { name, run } of cases) it(name, () => run(new Scene(gateway)));
  });
}

/** Declares a test for each case. Cases with the same settings share a gateway, which is emptied between them. */
export function describeConformance(cases, { strategy, workers }) {
  const common = { ...SETTINGS, 'shenyu.httpclient.strategy': strategy, 'shenyu.netty.http.workerCount': workers };
  const title = `conformance under ${strategy} with ${workers === 1 ? 'one worker' : `${workers} workers`}`;
  describeIf(workers === 1 || HAS_TWO_CPUS)(title, () => groupBySettings(cases, common).forEach(describeGroup));
}
