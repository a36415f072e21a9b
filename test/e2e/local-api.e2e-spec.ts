import { createHash } from 'node:crypto';
import { head, rawStatus, TWO_WORKERS } from '../support/edge.js';
import { KEY, startGateway } from '../support/gateway.js';
import { startUpstream } from '../support/net.js';
import { uri } from '../support/routes.js';

const sha512 = (text) => createHash('sha512').update(text).digest('hex');
const everythingTo = ({ url }, path = '/**') => ({ routes: [{ name: 'from-file', path, upstreams: url }] });

test('the local API', async () => {
  const [a, file] = [await startUpstream('A'), await startUpstream('F')];
  const settings = { ...TWO_WORKERS, 'shenyu.local.sha512Key': sha512(KEY).toUpperCase() };
  const gateway = await startGateway({ settings, routes: everythingTo(file, '/file') });
  const call = (path, json) => gateway.keyed(`/shenyu${path}`, json);
  const text = async (path, json) => (await call(path, json)).text;
  const post = (body, type = 'application/json') =>
    gateway.send('/shenyu/plugin/selector/saveOrUpdate', { body, headers: { localKey: KEY, 'content-type': type } });
  const route = (path) => ({
    pluginName: 'divide',
    selectorName: 'shop',
    selectorHandler: JSON.stringify([{ upstreamUrl: a.address }]),
    ruleHandler: '{}',
    conditionDataList: [uri(path)],
  });
  const selectors = async () => (await call('/plugin/selector/findList?pluginName=divide')).json;

  await t.test('the key is checked before anything else, in any spelling of the path', async () => {
    for (const path of [
      '/shenyu/cleanAll',
      '/shenyu/none',
      '/x/../shenyu/cleanAll',
      '/%73henyu/cleanAll',
      '/yugate/status',
    ]) {
      for (const headers of [{}, { localKey: '' }, { localKey: 'wrong' }, { localKey: sha512(KEY) }]) {
        const { status, json } = await gateway.send(path, { headers });
        expect([status, json]).toStrictEqual([403, { code: 403, message: 'The key is not correct.' }]);
      }
    }
  });

  await t.test('a bad call is told its fault and changes nothing', async () => {
    for (const [sent, code, message] of [
      [call('/none'), 404, /shenyu\/none/],
      [call('/cleanAll', {}), 405, /Method/],
      [call('/cleanPlugin'), 400, /'name'/],
      [post('{"secret'), 400, /^The body is not valid JSON.$/],
      [post('[]'), 400, /object/],
      [post('['.repeat(200_000)), 400, /JSON/],
      [post('{}', 'text/plain'), 415, /application\/json/],
      [post('{"pluginName":"divide","sort":"x"}'), 400, /sort/],
      [post('{"pluginName":"divide","handle":"{"}'), 400, /handle/],
      [call('/plugin/selectorAndRules', route('/x')), 400, /ruleDataList/],
      [
        call('/plugin/selectorAndRules', { ...route('/x'), ruleDataList: [{ conditionDataList: 1 }] }),
        400,
        /conditionDataList/,
      ],
    ]) {
      const { status, json } = await sent;
      expect([status, json.code]).toStrictEqual([code, code]);
      expect(json.message).toMatch(message);
    }
    const large = ['Content-Type: application/json', `Content-Length: ${25 * 2 ** 20}`, `localKey: ${KEY}`];
    expect(await rawStatus(gateway.port, head('POST /shenyu/plugin/saveOrUpdate', ...large))).toBe(413);
    expect(await text('/plugin/selector/saveOrUpdate', {})).toBe('Error: please add pluginName!');
    expect(await text('/plugin/rule/saveOrUpdate', {})).toBe('Error: please add selectorId!');
    expect(await selectors()).toHaveLength(1);
  });

  await t.test('a route is added, listed and deleted', async () => {
    expect(await text('/plugin/selectorAndRule', route('/shop/**'))).toBe('success');
    expect(await gateway.answer('/shop/1')).toBe('A');
    const { id } = (await selectors()).find(({ name }) => name === 'shop');
    const [rule] = (await call(`/plugin/rule/findList?selectorId=${id}`)).json;
    await call(`/plugin/rule/delete?selectorId=${id}&id=${rule.id}&pluginName=divide`);
    expect(await gateway.answer('/shop/1')).toBe(-102);
    await call(`/plugin/selector/delete?pluginName=divide&id=${id}`);
    expect(await gateway.answer('/shop/1')).toBe(-107);
  });

  await t.test('a numeric id keeps every digit', async () => {
    expect((await post('{"pluginName":"request","id":1729384756102938475}')).text).toBe('1729384756102938475');
  });

  await t.test('it wins over the routes file, and deletes only what is its own', async () => {
    await call('/plugin/selectorAndRule', route('/shop/**'));
    await call('/plugin/saveOrUpdate', { name: 'divide', enabled: false });
    expect(await gateway.answer('/file')).not.toBe('F');
    await call('/plugin/delete?name=divide');
    const { id } = (await selectors()).find(({ name }) => name === 'from-file');
    for (const path of [
      `/plugin/selector/delete?pluginName=divide&id=${encodeURIComponent(id)}`,
      '/cleanPlugin?name=divide',
      '/plugin/deleteAll',
      '/cleanAll',
    ]) {
      expect(await text(path)).toBe('success');
      expect(await gateway.answer('/file')).toBe('F');
    }
    expect(await gateway.answer('/shop/1')).toBe(-107);
  });

  await t.test('the status is one document', async () => {
    const status = await gateway.status();
    for (const section of ['workers', 'routes', 'rejected', 'notRunning'])
      expect(section in status, section).toBeTruthy();
  });
});

for (const key of ['shenyu.local.enabled', 'shenyu.switchConfig.local']) {
  test(`${key}: false leaves /shenyu/ to the routes, and the status needs only the key`, async () => {
    const gateway = await startGateway({ settings: { [key]: false }, routes: everythingTo(await startUpstream()) });
    expect((await gateway.keyed('/shenyu/cleanAll')).text).toBe('A');
    expect((await gateway.status()).workers).toHaveLength(1);
  });
}

test('with no key the API refuses every call, and /yugate/ is left to the routes', async () => {
  const settings = { 'shenyu.local.sha512Key': undefined };
  const gateway = await startGateway({ settings, routes: everythingTo(await startUpstream()) });
  expect((await gateway.keyed('/shenyu/cleanAll')).status).toBe(403);
  expect((await gateway.keyed('/yugate/status')).text).toBe('A');
});

test("ShenYu's sample key", async () => {
  // `127.1` binds loopback, but it is a name to the gateway, and no name but localhost counts as loopback.
  for (const [address, allowSampleKey, status] of [
    ['127.0.0.1', false, 200],
    ['127.1', false, 403],
    ['127.1', true, 200],
  ]) {
    await t.test(`on ${address} with allowSampleKey ${allowSampleKey} gets ${status}`, async () => {
      const settings = {
        'shenyu.local.sha512Key': sha512('123456'),
        'server.address': address,
        'yugate.allowSampleKey': allowSampleKey,
      };
      const gateway = await startGateway({ settings });
      for (const path of ['/shenyu/cleanAll', '/yugate/status']) {
        expect((await gateway.send(path, { headers: { localKey: '123456' } })).status).toBe(status);
      }
      expect(/"warn".*sample key/.test(gateway.output())).toBe(status === 403);
      expect((await gateway.send('/health_check')).json).toStrictEqual({ status: 'UP' });
    });
  }
});
