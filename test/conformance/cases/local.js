import { expectError, upstream, uri } from '../kit.js';

const handlerFor = ({ address }) => JSON.stringify([{ upstreamUrl: address, protocol: 'http://', weight: 1 }]);
const pick = (object, keys) => Object.fromEntries(keys.map((key) => [key, object[key]]));

export default [
  {
    name: 'the key is checked before the route',
    async run(scene) {
      await scene.api();
      for (const headers of [{}, { localKey: '' }, { localKey: 'wrong' }]) {
        for (const path of ['/shenyu/cleanAll', '/shenyu/nothing'])
          expectError(await scene.http.get(path).set(headers), 403, 403, 'The key is not correct.');
      }
      expect(await scene.answer('/api/x')).toBe('A');
    },
  },
  {
    name: 'bad calls',
    async run(scene) {
      expectError(await scene.local('/nothing'), 404, 404);
      expectError(await scene.local('/cleanPlugin'), 400, 400);
      expect((await scene.local('/plugin/selector/saveOrUpdate', {})).text).toBe('Error: please add pluginName!');
      expect((await scene.local('/plugin/rule/saveOrUpdate', {})).text).toBe('Error: please add selectorId!');
    },
  },
  {
    name: 'plugins are saved, found and deleted',
    async run(scene) {
      await scene.plugin('divide', { config: '{"a":1}', sort: 200 });
      const expected = { name: 'divide', enabled: true, config: '{"a":1}', sort: 200 };
      expect(pick((await scene.local('/plugin/findByName?name=divide')).body, Object.keys(expected))).toStrictEqual(
        expected,
      );
      expect((await scene.local('/plugin/delete?name=divide')).text).toBe('success');
      expect((await scene.local('/plugin/findByName?name=divide')).text).toBe('can not find this plugin : divide');
    },
  },
  {
    name: 'a selector gets its defaults',
    async run(scene) {
      const { text: id } = await scene.local('/plugin/selector/saveOrUpdate', { pluginName: 'divide', handle: '[]' });
      expect(id).toMatch(/^\d+$/);
      const [found] = (await scene.local(`/plugin/selector/findList?pluginName=divide&id=${id}`)).body;
      const expected = {
        id,
        type: 0,
        matchMode: 0,
        sort: 10,
        enabled: true,
        logged: false,
        continued: true,
        matchRestful: false,
      };
      expect(pick(found, Object.keys(expected))).toStrictEqual(expected);
    },
  },
  {
    name: 'a rule gets its defaults, and needs no selector yet',
    async run(scene) {
      const { text: id } = await scene.local('/plugin/rule/saveOrUpdate', {
        pluginName: 'divide',
        selectorId: 'later',
        handle: '{}',
        conditionDataList: [uri('/**')],
      });
      const [found] = (await scene.local('/plugin/rule/findList?selectorId=later')).body;
      const expected = { id, matchMode: 0, sort: 10, enabled: true, loged: false, matchRestful: false };
      expect(pick(found, Object.keys(expected))).toStrictEqual(expected);
      await scene.plugin('divide');
      await scene.selector('divide', [uri('/**')], { id: 'later', upstreams: [await upstream('A')] });
      expect(await scene.answer('/x')).toBe('A');
    },
  },
  {
    name: 'lists come in sort order, with ids digit for digit',
    async run(scene) {
      const ids = ['1869001234567890945', '1869001234567890946'];
      await scene.selector('divide', [uri('/a')], { id: ids[0], sort: 9 });
      await scene.selector('divide', [uri('/b')], { id: ids[1], sort: 2 });
      expect((await scene.local('/plugin/selector/findList?pluginName=divide')).body.map(({ id }) => id)).toStrictEqual(
        ids.toReversed(),
      );
      expect((await scene.local('/plugin/selector/findList?pluginName=divide&id=0')).body).toStrictEqual([]);
      expect((await scene.local('/plugin/selector/findList?pluginName=waf')).text).toBe(
        'Error: can not find selector data by pluginName :waf',
      );
    },
  },
  {
    name: 'deleting a rule, then its selector',
    async run(scene) {
      const { selectorId, ruleId } = await scene.api();
      await scene.local(`/plugin/rule/delete?pluginName=divide&selectorId=${selectorId}&id=${ruleId}`);
      expect(await scene.answer('/api/x')).toBe(-102);
      await scene.local(`/plugin/selector/delete?pluginName=divide&id=${selectorId}`);
      expect(await scene.answer('/api/x')).toBe(-107);
    },
  },
  {
    name: 'cleanPlugin drops one plugin only',
    async run(scene) {
      const a = await scene.api();
      await scene.apply('contextPath', '/api/**', { contextPath: '/api' });
      expect((await scene.local('/cleanPlugin?name=contextPath')).text).toBe('success');
      await scene.http.get('/api/x');
      expect(a.last().url).toBe('/api/x');
    },
  },
  {
    name: 'selectorAndRule',
    async run(scene) {
      await scene.plugin('divide');
      const body = {
        pluginName: 'divide',
        selectorHandler: handlerFor(await upstream('A')),
        ruleHandler: '{}',
        conditionDataList: [uri('/a/**')],
      };
      expect((await scene.local('/plugin/selectorAndRule', body)).text).toBe('success');
      expect([await scene.answer('/a/x'), await scene.answer('/b')]).toStrictEqual(['A', -107]);
    },
  },
  {
    name: 'selectorAndRules',
    async run(scene) {
      await scene.plugin('divide');
      const ruleDataList = ['/a/1', '/a/2'].map((path) => ({
        ruleHandler: '{"loadBalance":"random"}',
        conditionDataList: [uri(path)],
      }));
      const body = {
        pluginName: 'divide',
        selectorHandler: handlerFor(await upstream('A')),
        conditionDataList: [uri('/a/**')],
        ruleDataList,
      };
      expect((await scene.local('/plugin/selectorAndRules', body)).text).toBe('success');
      expect([await scene.answer('/a/1'), await scene.answer('/a/2'), await scene.answer('/a/3')]).toStrictEqual([
        'A',
        'A',
        -102,
      ]);
    },
  },
  {
    name: 'an empty upstream list clears the old one',
    differs: 'ShenYu keeps it',
    async run(scene) {
      const { selectorId: id } = await scene.api();
      await scene.selector('divide', [uri('/api/**')], { id, upstreams: [] });
      expect(await scene.answer('/api/x')).toBe(-119);
    },
  },
  {
    name: 'auth and metadata records',
    async run(scene) {
      const replies = [
        await scene.local('/auth/saveOrUpdate', { appKey: 'K', appSecret: 'S', enabled: true }),
        await scene.local('/auth/delete?appKey=K'),
        await scene.local('/meta/saveOrUpdate', { id: '1', path: '/meta/**', rpcType: 'http', enabled: true }),
        await scene.local('/meta/delete?id=1&rpcType=http&path=/meta/**'),
      ];
      expect(replies.map(({ text }) => text)).toStrictEqual(Array(4).fill('success'));
    },
  },
  {
    name: '/actuator/health is up',
    async run(scene) {
      const reply = await scene.http.get('/actuator/health');
      expect([reply.status, reply.body.status]).toStrictEqual([200, 'UP']);
    },
  },
  {
    name: '/health_check is up',
    differs: 'ShenYu answers 404',
    async run(scene) {
      const reply = await scene.http.get('/health_check');
      expect([reply.status, reply.body.status]).toStrictEqual([200, 'UP']);
    },
  },
];
