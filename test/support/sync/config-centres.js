// Stand-ins for the parts of Consul's, Apollo's and Nacos's HTTP APIs that a reader uses. `write` takes `{ key: value | null }`.
import { createHash, createHmac } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { startStandIn } from './stand-in.js';

/** A test may set `store.intercept(call)`. What it gives, if anything, is the answer. */
async function startStore(answer) {
  const store = { values: new Map(), writtenAt: new Map(), index: 1 };
  const server = await startStandIn((call) => store.intercept?.(call) ?? answer(call, store));
  const write = async (values) => {
    for (const [key, value] of Object.entries(values)) {
      if (value === null) store.values.delete(key);
      else store.values.set(key, value);
      store.writtenAt.set(key, ++store.index);
      server.changed();
      await nextTurn();
    }
  };
  return { ...server, store, write };
}

const hmac = (key, text) => createHmac('sha1', key).update(text).digest('base64');

/** The ACLs hide the keys that begin with `store.hidden`: a listing lacks them, and a read of one is refused. */
export const startConsul = () =>
  startStore(async ({ path, query, nextChange }, store) => {
    if (Number(query.get('index')) >= store.index) await nextChange(parseInt(query.get('wait')) * 1000);
    const asked = decodeURIComponent(path.replace('/v1/kv', ''));
    const isHidden = (key) => store.hidden !== undefined && key.startsWith(store.hidden);
    if (!query.has('recurse') && isHidden(asked)) return { status: 403, body: 'Permission denied' };
    const body = [...store.values]
      .filter(([key]) => (query.has('recurse') ? key.startsWith(asked) && !isHidden(key) : key === asked))
      .map(([key, value]) => ({
        Key: key.slice(1),
        Value: Buffer.from(value).toString('base64') || null,
        ModifyIndex: store.writtenAt.get(key),
      }));
    const headers = { 'X-Consul-Index': store.index };
    return body.length > 0 ? { headers, body } : { headers, status: 404 };
  });

/** If `incremental`, a reader that names an older release is not sent the whole of the new one. */
export const startApollo = ({ application = 'shenyu/default/application', accessKey, incremental } = {}) =>
  startStore(async ({ url, path, query, headers, nextChange }, store) => {
    if (path === '/services/config') return { body: [{ homepageUrl: `http://${headers.host}/` }] };
    const [appId, cluster, namespace] = application.split('/');
    if (accessKey && headers.authorization !== `Apollo ${appId}:${hmac(accessKey, `${headers.timestamp}\n${url}`)}`) {
      return { status: 401 };
    }
    if (path === `/configs/${application}`) {
      const releaseKey = `release-${store.index}`;
      if (query.get('releaseKey') === releaseKey) return { status: 304 };
      if (incremental && query.has('releaseKey'))
        return { body: { releaseKey, configSyncType: 'IncrementalSync', configurationChanges: [] } };
      return { body: { releaseKey, configurations: Object.fromEntries(store.values) } };
    }
    if (path !== '/notifications/v2' || query.get('appId') !== appId || query.get('cluster') !== cluster)
      return { status: 404 };
    const [{ namespaceName, notificationId }] = JSON.parse(query.get('notifications'));
    if (namespaceName !== namespace) return { status: 400 };
    if (notificationId === store.index) await nextChange(60_000);
    return notificationId === store.index
      ? { status: 304 }
      : { body: [{ namespaceName, notificationId: store.index }] };
  });

const md5 = (text) => (text === undefined ? '' : createHash('md5').update(text).digest('hex'));
const isDataId = (key) => /^[\w.:-]+$/.test(key);
const ILLEGAL_KEY = {
  status: 400,
  body: "Param 'dataId' is illegal, illegal characters should not appear in the param.",
};

/** Also its own ACM endpoint. `admits(call)` decides on each config call; `logIn(form)` answers the login. */
export const startNacosStandIn = ({ contextPath = 'nacos', tenant, admits = () => true, logIn }) =>
  startStore(async (call, store) => {
    const { path, query, form, headers, nextChange } = call;
    if (path === '/nacos/serverlist') return { body: `${headers.host}\n` };
    if (path === `/${contextPath}/v1/auth/login`) return logIn(form);
    if (!admits(call)) return { status: 403 };
    const valueOf = (key, of) => (of === tenant ? store.values.get(key) : undefined);
    if (path === `/${contextPath}/v1/cs/configs`) {
      if (!isDataId(query.get('dataId'))) return ILLEGAL_KEY;
      // Nacos 2 knows this name in a read, but not in a poll.
      const of = query.get('tenant') === 'public' ? undefined : (query.get('tenant') ?? undefined);
      const body = valueOf(query.get('dataId'), of);
      if (body === undefined) return { status: 404, body: 'config data not exist\n' };
      return { headers: { 'Content-MD5': md5(body) }, body };
    }
    if (path !== `/${contextPath}/v1/cs/configs/listener`) return { status: 500 };
    const watched = form
      .get('Listening-Configs')
      .split('\x01')
      .filter(Boolean)
      .map((line) => line.split('\x02'));
    if (!watched.every(([key]) => isDataId(key))) return ILLEGAL_KEY;
    const differing = () => watched.filter(([key, , sum, of]) => md5(valueOf(key, of)) !== sum);
    if (differing().length === 0) await nextChange(Number(headers['long-pulling-timeout']));
    return {
      body: encodeURIComponent(
        differing()
          .map(([key, group]) => `${key}\x02${group}\x01`)
          .join(''),
      ),
    };
  });

export const acmSignature = (secretKey, tenant, timestamp) => hmac(secretKey, `${tenant}+DEFAULT_GROUP+${timestamp}`);
