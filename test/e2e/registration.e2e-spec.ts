import { startGateway } from '../support/gateway.js';
import { LOOPBACK, startUpstream, until } from '../support/net.js';
import { itKeepsItsRegistration } from '../support/registration.js';

/** A stand-in for the three calls of Consul's agent API that registration makes. */
async function startConsulAgent(token) {
  const services = new Map();
  const statusOf = ({ method, url, headers, json }) => {
    if (method !== 'PUT') return 405;
    if (headers['x-consul-token'] !== token) return 403;
    if (url === '/v1/agent/service/register') return services.set(json.ID, { ...json, passingUntil: 0 }) && 200;
    const [, call, id] = /^\/v1\/agent\/(check\/pass\/service:|service\/deregister\/)(.*)/.exec(decodeURI(url)) ?? [];
    const service = services.get(id);
    if (!service) return 404;
    if (call.startsWith('check')) service.passingUntil = Date.now() + parseInt(service.Check.TTL) * 1000;
    else services.delete(id);
    return 200;
  };
  const respond = (call, response) => response.writeHead(statusOf(call)).end();
  return { ...(await startUpstream('consul', { respond })), services };
}

/** A stand-in for admin's login and, unless it is `old`, its heartbeat route. */
async function startAdmin({ old = false } = {}) {
  const admin = { token: 'first', beats: [] };
  const respond = ({ url, headers, json }, response) => {
    if (url.startsWith('/platform/login'))
      return response.end(JSON.stringify({ code: 200, data: { token: admin.token } }));
    if (headers['x-access-token'] !== admin.token) return response.writeHead(401).end();
    admin.beats.push({ url, json });
    response.end(old ? '{"code":500,"message":"The system is busy"}' : 'success');
  };
  return Object.assign(admin, await startUpstream('admin', { respond }));
}

const heartbeatTo = (...admins) => ({
  'shenyu.heartbeat.serverLists': admins.map(({ url }) => url).join(','),
  'shenyu.heartbeat.props': { username: 'admin', password: 'pass word' },
});

describe('registration in a stand-in for Consul, under the prefix shenyu.instance', () => {
  let server;

  beforeAll(async () => {
    server = await startConsulAgent('acl-secret');
  });

  const getGateway = itKeepsItsRegistration({
    type: 'consul',
    prefix: 'shenyu.instance',
    getServer: () => server,
    props: { checkTtl: 1, token: 'acl-secret', tags: 'edge,eu' },
    read(name, address) {
      const service = server.services.get(`${name}-${address}`);
      return service?.passingUntil > Date.now() ? service.Meta.nodeData : undefined;
    },
    remove: (name, address) => server.services.delete(`${name}-${address}`),
  });

  it('leaves no service behind', () => {
    expect(server.services.size).toBe(0);
  });

  it('describes its service, tags and check to Consul', () => {
    const { port } = getGateway();
    const { Meta, ...service } = server.seen[0].json;
    expect(Object.keys(Meta)).toStrictEqual(['nodeData']);
    const ID = `edge-${LOOPBACK}:${port}`;
    const expected = {
      ID,
      Name: 'edge',
      Address: LOOPBACK,
      Port: port,
      Tags: ['edge', 'eu'],
      Check: { TTL: '1s' },
    };
    expect(service).toStrictEqual(expected);
  });

  it('never logs the token', () => {
    expect(getGateway().output()).not.toMatch(/acl-secret/);
  });
});

describe('the heartbeat', () => {
  let old, admin, idle, gateway;

  beforeAll(async () => {
    [old, admin, idle] = [await startAdmin({ old: true }), await startAdmin(), await startAdmin()];
    // These start first, so that they have had the time of several beats when the last test looks.
    const silent = [
      { 'shenyu.heartbeat.enabled': false },
      { 'shenyu.sync.websocket.urls': `ws://${idle.address}/websocket` },
      { 'shenyu.sync.http.url': idle.url },
    ];
    for (const settings of silent) await startGateway({ settings: { ...heartbeatTo(idle), ...settings } });
    const aes = {
      'shenyu.heartbeat.props.aes-secret-key': 'k'.repeat(16),
      'shenyu.heartbeat.props.aes-secret-iv': 'i'.repeat(16),
    };
    gateway = await startGateway({ settings: { ...heartbeatTo(old, admin), ...aes, 'shenyu.namespace': 'ns-1' } });
  });

  it('describes the gateway, after a login with the encrypted password', async () => {
    await until(() => expect(admin.beats.length).toBeGreaterThan(0));
    const [{ url, json }] = admin.beats;
    const { instanceInfo, ...rest } = json;
    expect(url).toBe('/instance/beat');
    const instancePort = String(gateway.port);
    expect(rest).toStrictEqual({ instanceIp: LOOPBACK, instancePort, instanceType: 'bootstrap', namespaceId: 'ns-1' });
    expect(JSON.parse(instanceInfo).availableProcessors).toBeGreaterThan(0);
    expect(admin.seen[0].url).toMatch(/userName=admin&password=[\w%]+%3D%3D$/);
  });

  it('goes on after its token is refused', async () => {
    admin.token = 'second';
    const before = admin.beats.length;
    await until(() => expect(admin.beats.length).toBeGreaterThan(before));
  });

  it('to an admin that takes none is retried, and logged once', async () => {
    await until(() => expect(old.beats.length).toBeGreaterThanOrEqual(3));
    expect(gateway.output().split(`the heartbeat to ${old.address} failed`)).toHaveLength(2);
  });

  it('is not sent when it is turned off, or when websocket or HTTP sync carries it', () => {
    expect(idle.seen.filter(({ url }) => url === '/instance/beat')).toStrictEqual([]);
  });
});
