import { createHash } from 'node:crypto';
import { head, rawStatus, TWO_WORKERS } from '../support/edge.js';
import { KEY, startGateway } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';
import { clearRoutes, uri } from '../support/routes.js';

const sha512 = (text) => createHash('sha512').update(text).digest('hex');
const everythingTo = ({ url }, path = '/**') => ({ routes: [{ name: 'from-file', path, upstreams: url }] });

describe('the local API', () => {
  let gateway, shop;

  const call = (path, json) => gateway.keyed(`/shenyu${path}`, json);
  const saveSelector = (text, type = 'application/json') =>
    gateway.http.post('/shenyu/plugin/selector/saveOrUpdate').set('localKey', KEY).type(type).send(text);
  const selectors = async () => (await call('/plugin/selector/findList?pluginName=divide').expect(200)).body;

  beforeAll(async () => {
    shop = {
      pluginName: 'divide',
      selectorName: 'shop',
      selectorHandler: JSON.stringify([{ upstreamUrl: (await startUpstream('A')).address }]),
      ruleHandler: '{}',
      conditionDataList: [uri('/shop/**')],
    };
    gateway = await startGateway({
      settings: { ...TWO_WORKERS, 'shenyu.local.sha512Key': sha512(KEY).toUpperCase() },
      routes: everythingTo(await startUpstream('F'), '/file'),
    });
  });

  afterEach(() => clearRoutes(gateway));

  it.each(['/shenyu/cleanAll', '/shenyu/none', '/x/../shenyu/cleanAll', '/%73henyu/cleanAll', '/yugate/status'])(
    'checks the key before anything else at %s',
    async (path) => {
      for (const headers of [{}, { localKey: '' }, { localKey: 'wrong' }, { localKey: sha512(KEY) }]) {
        const { status, json } = await gateway.sendRaw(path, { headers });
        expect(status).toBe(403);
        expect(json).toStrictEqual({ code: 403, message: 'The key is not correct.' });
      }
    },
  );

  describe('tells a bad call its fault, and changes nothing', () => {
    afterEach(async () => expect(await selectors()).toHaveLength(1));

    it.each([
      ['an unknown path', () => call('/none'), 404, /shenyu\/none/],
      ['a wrong method', () => call('/cleanAll', {}), 405, /Method/],
      ['a missing parameter', () => call('/cleanPlugin'), 400, /'name'/],
      ['broken JSON', () => saveSelector('{"secret'), 400, /^The body is not valid JSON.$/],
      ['a list for a record', () => saveSelector('[]'), 400, /object/],
      ['endless nesting', () => saveSelector('['.repeat(200_000)), 400, /JSON/],
      ['a wrong content type', () => saveSelector('{}', 'text/plain'), 415, /application\/json/],
      ['a sort that is no number', () => saveSelector('{"pluginName":"divide","sort":"x"}'), 400, /sort/],
      ['a broken handle', () => saveSelector('{"pluginName":"divide","handle":"{"}'), 400, /handle/],
      ['missing rules', () => call('/plugin/selectorAndRules', shop), 400, /ruleDataList/],
      [
        'conditions that are no list',
        () => call('/plugin/selectorAndRules', { ...shop, ruleDataList: [{ conditionDataList: 1 }] }),
        400,
        /conditionDataList/,
      ],
    ])('%s', async (_, send, code, message) => {
      const { body } = await send().expect(code);
      expect(body).toMatchObject({ code, message: expect.stringMatching(message) });
    });

    it('a body that is too large', async () => {
      const headers = ['Content-Type: application/json', `Content-Length: ${25 * 2 ** 20}`, `localKey: ${KEY}`];
      expect(await rawStatus(gateway.port, head('POST /shenyu/plugin/saveOrUpdate', ...headers))).toBe(413);
    });

    it.each([
      ['selector', 'pluginName'],
      ['rule', 'selectorId'],
    ])('a %s without a %s', async (record, field) => {
      await call(`/plugin/${record}/saveOrUpdate`, {}).expect(`Error: please add ${field}!`);
    });
  });

  it('adds, lists and deletes a route', async () => {
    await call('/plugin/selectorAndRule', shop).expect(200, 'success');
    await gateway.http.get('/shop/1').expect(200, 'A');

    const { id } = (await selectors()).find(({ name }) => name === 'shop');
    const [rule] = (await call(`/plugin/rule/findList?selectorId=${id}`).expect(200)).body;
    await call(`/plugin/rule/delete?selectorId=${id}&id=${rule.id}&pluginName=divide`).expect(200);
    expect(await gateway.answer('/shop/1')).toBe(-102);

    await call(`/plugin/selector/delete?pluginName=divide&id=${id}`).expect(200);
    expect(await gateway.answer('/shop/1')).toBe(-107);
  });

  it('keeps every digit of a numeric id', async () => {
    await saveSelector('{"pluginName":"request","id":1729384756102938475}').expect(200, '1729384756102938475');
  });

  it('wins over the routes file, and deletes only what is its own', async () => {
    await call('/plugin/selectorAndRule', shop).expect(200);
    await call('/plugin/saveOrUpdate', { name: 'divide', enabled: false }).expect(200);
    expect(await gateway.answer('/file')).not.toBe('F');

    await call('/plugin/delete?name=divide').expect(200);
    const { id } = (await selectors()).find(({ name }) => name === 'from-file');
    for (const path of [
      `/plugin/selector/delete?pluginName=divide&id=${encodeURIComponent(id)}`,
      '/cleanPlugin?name=divide',
      '/plugin/deleteAll',
      '/cleanAll',
    ]) {
      await call(path).expect(200, 'success');
      await gateway.http.get('/file').expect(200, 'F');
    }
    expect(await gateway.answer('/shop/1')).toBe(-107);
  });

  it('gives the status as one document', async () => {
    const status = await gateway.status();
    for (const section of ['workers', 'routes', 'rejected', 'notRunning']) expect(status).toHaveProperty(section);
  });
});

describe('a gateway without the local API', () => {
  it.each(['shenyu.local.enabled', 'shenyu.switchConfig.local'])(
    '%s: false leaves /shenyu/ to the routes, and the status needs only the key',
    async (key) => {
      const gateway = await startGateway({ settings: { [key]: false }, routes: everythingTo(await startUpstream()) });
      await gateway.keyed('/shenyu/cleanAll').expect(200, 'A');
      expect((await gateway.status()).workers).toHaveLength(1);
    },
  );

  it('with no key the API refuses every call, and /yugate/ is left to the routes', async () => {
    const settings = { 'shenyu.local.sha512Key': undefined };
    const gateway = await startGateway({ settings, routes: everythingTo(await startUpstream()) });
    await gateway.keyed('/shenyu/cleanAll').expect(403);
    await gateway.keyed('/yugate/status').expect(200, 'A');
  });
});

describe("ShenYu's sample key", () => {
  // `127.1` binds loopback, but it is a name to the gateway, and no name but localhost counts as loopback.
  it.each([
    ['127.0.0.1', false, 200],
    ['127.1', false, 403],
    ['127.1', true, 200],
  ])('on %s with allowSampleKey %s gets %i', async (address, allowSampleKey, status) => {
    const gateway = await startGateway({
      settings: {
        'shenyu.local.sha512Key': sha512('123456'),
        'server.address': address,
        'yugate.allowSampleKey': allowSampleKey,
      },
    });
    await gateway.keyed('/shenyu/cleanAll').set('localKey', '123456').expect(status);
    await gateway.keyed('/yugate/status').set('localKey', '123456').expect(status);
    expect(/"warn".*sample key/.test(gateway.output())).toBe(status === 403);
    await gateway.http.get('/health_check').expect(200, { status: 'UP' });
  });
});
