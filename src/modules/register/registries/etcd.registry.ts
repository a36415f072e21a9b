import { pause } from '../../../common/control-plane/backoff.js';
import { openEtcd, unlessDenied } from '../../../common/control-plane/etcd-session.js';
import { rotated } from '../../../common/control-plane/first-to-answer.js';
import { withTimeout } from '../../../common/timeout.js';
import { type Join, pathOf, payloadOf } from './registry.js';

const RENEWALS_PER_LEASE = 5;
const SHORTEST_WAIT_MS = 1000;

export const joinEtcd: Join = async (instance, { serverLists, props }, { number, signal }) => {
  const addresses = rotated(serverLists, number);
  const { client, call, life, peer } = await openEtcd({ addresses, silenceMs: props.etcdTimeout, signal });
  const key = Buffer.from(pathOf(instance));
  const leaseMs = props.etcdTTL * 1000;
  const within = <T>(limitMs: number, what: string, work: Promise<T>) =>
    withTimeout(life.during(work), limitMs, () => {
      throw new Error(`${peer} did not ${what} in ${limitMs} ms`);
    });
  const write = async () => {
    const { ID } = await call(() => client.leaseClient.leaseGrant({ TTL: props.etcdTTL }));
    await call(() => client.kv.put({ key, value: Buffer.from(payloadOf(instance)), lease: ID }));
    return ID;
  };
  const ID = await within(leaseMs, 'write the entry', write());

  return {
    async keep() {
      const renewals = await call(() => client.leaseClient.leaseKeepAlive());
      renewals.on('error', () => life.fail(new Error(`${peer} broke off the lease's renewals`)));
      life.onEnd(() => renewals.cancel());
      let onRenewed: (seconds: string) => void;
      renewals.on('data', ({ TTL }) => onRenewed(TTL));
      const renew = async (): Promise<void> => {
        const seconds = await new Promise<string>((resolve) => {
          onRenewed = resolve;
          renewals.write({ ID });
        });
        if (Number(seconds) <= 0) throw new Error('its lease expired');
        const reply = await call(() => client.kv.range({ key, count_only: true })).catch(unlessDenied);
        if (reply && Number(reply.count) === 0) throw new Error('its key was removed');
      };
      // A hung member is left while half of the lease remains, so the next one takes the key over without a gap.
      const limitMs = Math.max(SHORTEST_WAIT_MS, leaseMs / 4);
      for (;;) {
        await within(limitMs, 'renew the lease', renew());
        await life.during(pause(leaseMs / RENEWALS_PER_LEASE, signal));
      }
    },
    // The key goes with the lease, unless a successor at the same address has put it on its own.
    leave: () => call(() => client.leaseClient.leaseRevoke({ ID })),
  };
};
