// However malformed a credential is, the client gets the guard's own refusal, and never 400 or 500.
import fc from 'fast-check';
import { startScene } from '#test/support/plugin-scene.js';
import { JWT_SECRET, signJwt, signV1, signV2 } from '#test/support/signing.js';

const INCOMPLETE = 'sign parameters are incomplete!';
const WRONG_SIGNATURE = 'signature value is error!';
const base64 = (text) => Buffer.from(text).toString('base64');
const base64url = (text) => Buffer.from(text).toString('base64url');
const versionTwo = (token) => ({ version: '2.0.0', authorization: token });

const one = fc.constantFrom;
const joined = (separator, ...parts) => fc.tuple(...parts).map((texts) => texts.join(separator));
const pieces = (...units) => fc.array(fc.oneof(...units), { maxLength: 6 }).map((texts) => texts.join(''));

/** Every byte that HTTP allows in a header's value. */
const headerByte = fc.integer({ min: 0x20, max: 0xfe }).map((code) => String.fromCharCode(code + +(code >= 0x7f)));
const ESCAPES = one('%', '%z', '%zz', '%00', '%0d%0a', '%ff', '%c3', '%ed%a0%80', '%u0041', '+', '=', '&', ';');
const WORDS = one(
  'Bearer ',
  'Basic ',
  '.',
  '==',
  '"',
  '\\',
  '\t',
  ' ',
  '-1',
  '1e9',
  'NaN',
  '9'.repeat(40),
  '__proto__',
);
const noise = pieces(headerByte, ESCAPES, WORDS);
const inQuery = pieces(ESCAPES, one('a', '.', '?', '[', '"'));

const anyValue = fc.jsonValue({ maxDepth: 1 });
/** JSON in which each field is right, of another type or missing, and text that is no such object. */
const nearly = (right) => {
  const fields = Object.entries(right).map(([name, value]) => [name, fc.oneof(value, value, anyValue)]);
  const object = fc.record(Object.fromEntries(fields), { requiredKeys: [] }).map(JSON.stringify);
  const cutShort = object.map((text) => text.slice(0, -1));
  return fc.oneof(object, object, object, cutShort, anyValue.map(JSON.stringify), noise);
};
const now = fc.constant(0).map(() => String(Date.now()));
const parameters = nearly({ alg: one('HS256', 'MD5', 'none', 'constructor'), appKey: one('K1'), timestamp: now });
const joseHeader = nearly({ alg: one('HS256', 'HS512', 'RS256', 'none'), crit: one(['b64']), b64: one(false) });
const jws = joined('.', joseHeader.map(base64url), noise.map(base64url), fc.oneof(one('A'.repeat(43)), noise));
const orNoise = (value) => fc.oneof(value, value, noise);

const SIGNED = fc.oneof(
  fc.record({ version: one('1.0.0'), appKey: orNoise(one('K1')), timestamp: orNoise(now), sign: noise }),
  joined('.', orNoise(parameters.map(base64)), noise).map(versionTwo),
);
const anyOf = (...names) => fc.dictionary(one(...names), orNoise(joined(' ', one('Basic', 'Bearer'), noise)));
const condition = (paramType, operator) => ({ paramType, operator, paramName: 'key', paramValue: 'right' });

const GUARDS = [
  { plugin: 'sign', handle: {}, headers: SIGNED },
  { plugin: 'sign', handle: { signRequestBody: true }, headers: SIGNED },
  {
    plugin: 'jwt',
    handle: {},
    records: { config: { secretKey: JWT_SECRET } },
    headers: fc.dictionary(one('token', 'authorization'), joined('', one('', 'Bearer ', 'Bearer'), orNoise(jws))),
  },
  { plugin: 'basicAuth', handle: { authorization: 'Basic YTpi' }, headers: anyOf('authorization') },
  { plugin: 'keyAuth', handle: { keyName: 'key', key: 'right' }, headers: anyOf('key') },
  {
    plugin: 'waf',
    handle: { permission: 'allow' },
    records: {
      config: { model: 'mixed' },
      selector: { matchMode: 1 },
      match: ['header', 'query', 'cookie'].flatMap((type) => ['=', 'regex', 'match'].map((it) => condition(type, it))),
    },
    headers: fc.record({ key: noise, cookie: joined('=', one('key'), noise), 'x-forwarded-for': noise }),
    refusal: { status: 403, code: 403 },
  },
];

describe('malformed credentials', () => {
  let scene;
  const refusalOf = (headers) => scene.refused(scene.sendRaw('/api/x', { headers }));

  beforeAll(async () => (scene = await startScene()));

  beforeEach(async () => {
    await scene.reset();
    await scene.keyed('/shenyu/auth/saveOrUpdate', { appKey: 'K1', appSecret: 'S1', enabled: true }).expect(200);
  });

  it.each([
    ['a timestamp that is a word', () => signV1('/api/x', { timestamp: 'now' }), INCOMPLETE],
    ['a timestamp with a fraction', () => signV2('/api/x', { timestamp: `${Date.now()}.5` }), INCOMPLETE],
    ['a timestamp that is a JSON number', () => signV2('/api/x', { timestamp: Date.now() }), INCOMPLETE],
    ['an app key that is a list', () => signV2('/api/x', { appKey: ['K1'] }), INCOMPLETE],
    ['parameters that are not Base64', () => versionTwo('Bearer abc.DEF'), INCOMPLETE],
    ['parameters that are not JSON', () => versionTwo(`${base64('{"alg":')}.DEF`), INCOMPLETE],
    ['parameters that are null', () => versionTwo(`${base64('null')}.DEF`), INCOMPLETE],
    ['an unknown algorithm', () => signV2('/api/x', { alg: 'none' }), WRONG_SIGNATURE],
    ['an algorithm that is a number', () => signV2('/api/x', { alg: 256 }), WRONG_SIGNATURE],
  ])('sign refuses %s', async (_, headers, message) => {
    await scene.use('sign', {});
    expect(await refusalOf(headers())).toStrictEqual({ status: 200, code: 401, message });
  });

  it.each(['{"sub":', '[]', 'null', '{"exp":"soon"}', '{"nbf":{}}'])(
    'jwt refuses the signed claims %s',
    async (text) => {
      await scene.use('jwt', {}, { config: { secretKey: JWT_SECRET } });
      expect(await refusalOf({ token: signJwt(text) })).toMatchObject({ status: 200, code: 401 });
    },
  );

  it.each(GUARDS)('$plugin with $handle refuses whatever is sent', async (guard) => {
    const { plugin, handle, records, refusal = { status: 200, code: 401 } } = guard;
    await scene.use(plugin, handle, records);
    const property = fc.asyncProperty(guard.headers, inQuery, nearly({ a: noise }), async (headers, key, body) => {
      const call = scene.sendRaw(`/api/x?key=${key}`, { method: 'POST', headers: { ...headers }, body });
      expect(await scene.refused(call)).toMatchObject(refusal);
    });
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });
});
