// Plays admin's part against each kind of server: `publish(site)` makes the server hold that site, and `syncAll()` sends it again.
import { setTimeout as delay } from 'node:timers/promises';
import { keyOf } from '#src/core/model/parse-record.js';
import { GROUPS } from '#src/core/model/records.js';
import { ACCOUNT, frame, snapshotFrames } from './admin.js';
import { flatKeys, pathKeys, recordsIn } from './records.js';

const joined = (addresses, spell = (address) => `http://${address}`) => addresses.map(spell).join(',');

/** The settings that point each source at a list of `host:port`. */
export const SETTINGS = {
  websocket: (at) => ({ 'shenyu.sync.websocket.urls': joined(at, (address) => `ws://${address}/websocket`) }),
  http: (at) => ({
    'shenyu.sync.http.url': joined(at),
    'shenyu.sync.http.username': ACCOUNT.username,
    'shenyu.sync.http.password': ACCOUNT.password,
  }),
  zookeeper: (at) => ({ 'shenyu.sync.zookeeper.url': at.join(','), 'shenyu.sync.zookeeper.connectionTimeout': 2000 }),
  etcd: (at) => ({ 'shenyu.sync.etcd.url': joined(at) }),
  consul: (at) => ({ 'shenyu.sync.consul.url': joined(at) }),
  nacos: (at) => ({ 'shenyu.sync.nacos.url': at.join(',') }),
  apollo: (at) => ({ 'shenyu.sync.apollo.meta': joined(at), 'shenyu.sync.apollo.appId': 'shenyu' }),
};

export function websocketPublisher(admin) {
  let current = [];
  const identity = ([group, record]) => `${group} ${keyOf(group, record)}`;
  const missingFrom = (site, others, by) => site.filter((entry) => !others.some((other) => by(other) === by(entry)));
  return {
    publish(site) {
      const frames = (event, entries) => entries.map(([group, record]) => frame(group, event, [record]));
      admin.send(...frames('DELETE', missingFrom(current, site, identity)));
      admin.send(...frames('UPDATE', missingFrom(site, current, JSON.stringify)));
      admin.snapshot = snapshotFrames((current = site));
    },
    async syncAll() {
      for (const text of snapshotFrames(current, 'REFRESH')) await delay(5, admin.send(text));
    },
    spoil: () => admin.send('{"groupType":"RULE","eventType":"UPDATE","data":[{"handle":"hunter2'),
  };
}

export function httpPublisher(admin) {
  let current = [];
  const publish = (site) => {
    current = site;
    for (const group of GROUPS) admin.set(group, recordsIn(site, group));
  };
  return {
    publish,
    syncAll: () => delay(50, publish(current)),
    spoil: () => admin.set('RULE', [...recordsIn(current, 'RULE'), 'hunter2']),
  };
}

function storePublisher(server, keysOf, removesFirst) {
  let current = {};
  const where = (test) => Object.entries(current).filter(([key]) => test(key));
  const removals = (entries) => Object.fromEntries(entries.map(([key]) => [key, null]));
  return {
    async publish(site) {
      const next = keysOf(site);
      const changed = Object.entries(next).filter(([key, value]) => current[key] !== value);
      await server.write({ ...removals(where((key) => !(key in next))), ...Object.fromEntries(changed) });
      current = next;
    },
    /** `midway` runs each time a branch has been removed and not yet written again. */
    async syncAll(midway = () => {}) {
      for (const branch of [/[./]selector[./]/, /[./]rule[./]/]) {
        const entries = where((key) => branch.test(key));
        if (removesFirst) await delay(60, await server.write(removals(entries))).then(midway);
        await server.write(Object.fromEntries(entries));
      }
    },
    async spoil() {
      const [[key]] = where((key) => /[./]rule[./]divide[./]keep.keep-r$/.test(key));
      await server.write({ [key]: (current[key] = '{"handle":"hunter2') });
    },
  };
}

export const pathPublisher = (server) => storePublisher(server, pathKeys, true);
export const flatPublisher = (server) => storePublisher(server, flatKeys, false);
