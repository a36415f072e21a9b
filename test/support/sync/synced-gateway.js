// A gateway that follows a sync source, and what tests ask of it.
import { setTimeout as delay } from 'node:timers/promises';
import { expectFields } from '../expect-fields.js';
import { startGateway } from '../gateway.js';
import { until } from '../net.js';

export const NO_SELECTOR = -107;
const LIMIT_MS = 60_000;

export const QUICK = {
  'yugate.sync.silenceMs': 1500,
  'yugate.sync.retryMinMs': 20,
  'yugate.sync.retryMaxMs': 200,
  'yugate.sync.settleMs': 500,
};

export async function startSyncedGateway(settings, options = {}) {
  const gateway = await startGateway({
    ...options,
    settings: { ...QUICK, 'shenyu.heartbeat.enabled': false, ...settings },
  });
  const answers = async (paths) =>
    Object.fromEntries(await Promise.all(paths.map(async (path) => [path, await gateway.answer(path)])));
  const eventually = (check) =>
    until(check, LIMIT_MS).catch((cause) => {
      throw new Error(`It never came true. The gateway's last output:\n${gateway.output().slice(-2000)}`, { cause });
    });
  const source = async (index = 0) => (await gateway.status()).sync[index];
  const isReady = async () => (await gateway.http.get('/actuator/health/readiness')).status === 200;
  return {
    ...gateway,
    source,
    eventually,
    isReady,
    becomesReady: () => eventually(async () => expect(await isReady()).toBe(true)),
    /** Waits until each path gets its answer. */
    serves: (expected) => eventually(async () => expect(await answers(Object.keys(expected))).toStrictEqual(expected)),
    /** Waits until the source's status has these fields. */
    reports: (expected, index) => eventually(async () => expectFields(await source(index), expected)),
    /** Runs `work` while three clients keep asking, and fails if any answer differs. */
    async keepsServing(expected, work) {
      let isDone = false;
      const client = async () => {
        do expect(await delay(10, answers(Object.keys(expected)))).toStrictEqual(expected);
        while (!isDone);
      };
      // Even after a failure `work` must end first, or it would disturb the next test.
      const ends = await Promise.allSettled([client(), client(), client(), work().finally(() => (isDone = true))]);
      for (const { status, reason } of ends) if (status === 'rejected') throw reason;
    },
  };
}
