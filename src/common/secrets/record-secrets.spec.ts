import { emptyRecordSet } from '../../core/model/parse-record.js';
import { maskRecords } from './record-secrets.js';

const rule = (handle, conditionDataList = []) => {
  const text = typeof handle === 'string' ? handle : JSON.stringify(handle);
  return { id: '1', name: 'shop', pluginName: 'keyAuth', handle: text, conditionDataList };
};
const mask = (records) => maskRecords({ ...emptyRecordSet(), ...records }, () => '***');

// Each S must go, and everything else must stay.
const HANDLES = [
  { keyName: 'x-api-key', key: 'S' },
  { authorization: 'S', handleType: 'default' },
  { secretKey: 'S', keyResolverName: 'WHOLE_KEY_RESOLVER', commandKey: 'a', groupKey: 'b', keyword: 'password' },
  { encryptKey: 'public', decryptKey: 'S', fieldNames: 'token' },
  { url: 'redis://S@h:1;redis://S@i:2', password: 'S', master: 'm', client_secret: 'S', apiKey: 'S', tokenLimit: 5 },
  { redirectURI: 'https://h/a@b?x=1&access_token=S#top' },
  { header: { setHeaders: { Authorization: 'S', 'X-Api-Key': 'S', 'x-tier': 'gold' }, removeHeaderKeys: ['token'] } },
  {
    cookie: { addCookies: { sid: 'S' }, removeCookieKeys: ['sid'] },
    parameter: { setParameters: { key: 'S', page: '1' } },
  },
  {
    addBodyKeys: [
      { path: '$', key: 'password', value: 'S' },
      { path: '$', key: 'source', value: 'gw' },
    ],
  },
  { defaultHandleJson: '{"authorization":"S"}', tokens: ['S', 'S'], blankPassword: '' },
  { responseContent: '{"n":${int|1-9}}', converter: [{ jwtVal: 'id', headerVal: 'x-user' }] },
  [{ upstreamUrl: 'http://S@h:1', weight: 1 }],
];

describe('maskRecords', () => {
  it.each(HANDLES.map((handle) => [Object.keys(handle).join(), handle]))('masks %s', (_keys, handle) => {
    expect(mask({ RULE: [rule(handle)] }).RULE[0].handle).toBe(JSON.stringify(handle).replace(/\bS\b/g, '***'));
  });

  it('masks numbers, unparsable handles, conditions, configs, credentials and user-info', () => {
    const condition = (paramName, paramValue) => ({ paramType: 'header', operator: '=', paramName, paramValue });
    const masked = mask({
      PLUGIN: [{ name: 'cache', config: '{"password":123456}' }],
      SELECTOR: [
        {
          name: 's',
          pluginName: 'cache',
          handle: '{"password":"hunter2"',
          conditionList: [condition('Cookie', 'hunter2')],
        },
      ],
      RULE: [rule('', [condition('x-token', 'hunter2'), condition('x-tier', 'gold')])],
      APP_AUTH: [{ appKey: 'mobile', appSecret: 'hunter2' }],
      DISCOVER_UPSTREAM: [{ selectorName: 's', upstreamDataList: [{ url: 'me:hun@ter2@h:1', props: '' }] }],
    });
    expect(JSON.stringify(masked)).not.toMatch(/ter2|123456/);
    expect(masked.RULE[0].conditionDataList[1].paramValue).toBe('gold');
    expect(masked.DISCOVER_UPSTREAM[0].upstreamDataList[0].url).toBe('***@h:1');
  });
});
