import { pause } from '../../../common/control-plane/backoff.js';
import { openEtcd } from '../../../common/control-plane/etcd-session.js';
import { type Join, pathOf, payloadOf } from './registry.js';

export const joinEtcd: Join = async (instance, { serverLists, props }, { pick, signal }) => {
  const { client, life, peer } = await openEtcd({ address: pick(serverLists), silenceMs: props.etcdTimeout, signal });
  const key = Buffer.from(pathOf(instance));
  const { ID } = await life.during(client.leaseClient.leaseGrant({ TTL: props.etcdTTL }));
  await life.during(client.kv.put({ key, value: Buffer.from(payloadOf(instance)), lease: ID }));

  return {
    async keep() {
      const renewals = await life.during(client.leaseClient.leaseKeepAlive());
      renewals.on('error', () => life.fail(new Error(`${peer} broke off the lease's renewals`)));
      renewals.on('data', ({ TTL }) => Number(TTL) > 0 || life.fail(new Error('its lease expired')));
      life.onEnd(() => renewals.cancel());
      while (!life.ended) {
        renewals.write({ ID });
        const { count } = await life.during(client.kv.range({ key, count_only: true }));
        if (Number(count) === 0) throw new Error('its key was removed');
        await life.during(pause((props.etcdTTL * 1000) / 3, signal));
      }
      return life.lost;
    },
    // The key goes with the lease, unless a successor at the same address has put it on its own.
    leave: () => life.during(client.leaseClient.leaseRevoke({ ID })),
  };
};
