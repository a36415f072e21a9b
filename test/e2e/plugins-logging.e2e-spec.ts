import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { until } from '#test/support/net.js';
import { startScene } from '#test/support/plugin-scene.js';

const md5 = (text) => createHash('md5').update(text).digest('hex');
const blockOf = (lines, name) => lines.slice(lines.indexOf(`[${name} Start]`) + 1, lines.indexOf(`[${name} End]`));

describe('loggingConsole', () => {
  let scene, http, sendRaw, use, reply;

  beforeAll(async () => {
    scene = await startScene();
    ({ http, sendRaw, use, reply } = scene);
  });

  beforeEach(() => scene.reset());

  const entries = () =>
    scene
      .output()
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.includes('Request Uri: '))
      .map((line) => JSON.parse(line).msg);

  /** Awaits a call, and gives the lines of its one entry. */
  async function logged(call) {
    const before = entries().length;
    await call;
    await until(() => expect(entries()).toHaveLength(before + 1));
    return entries().at(-1).split('\n');
  }

  it('writes the request and the response as one entry', async () => {
    await use('loggingConsole', {});
    reply(gzipSync('{"b":2}'), { 'content-type': 'application/json', 'content-encoding': 'gzip', 'x-b': '2' }, 201);

    const lines = await logged(http.post('/api/x?q=a+b').set('x-a', '1').send({ a: 1 }));
    expect(lines.slice(0, 2)).toStrictEqual([`Request Uri: ${scene.url}/api/x?q=a+b`, 'Request Method: POST']);
    expect(blockOf(lines, 'Query Params')).toStrictEqual(['q: a b']);
    expect(blockOf(lines, 'Request Headers')).toContain('x-a: 1');
    expect(blockOf(lines, 'Request Body')).toStrictEqual(['{"a":1}']);
    expect(lines).toContain('Response Code: 201');
    expect(blockOf(lines, 'Response Headers')).toContain('x-b: 2');
    expect(blockOf(lines, 'Response Body')).toStrictEqual(['{"b":2}']);
  });

  it('hides credentials with no masking asked for', async () => {
    await use('keyAuth', { keyName: 'door', key: 'hush-1' });
    await use('loggingConsole', {});
    reply('{"data":{"accessToken":"hush-2"}}', { 'set-cookie': 's=hush-3', location: '/cb#access_token=hush-4' });
    const headers = { authorization: 'hush-5', cookie: 'hush-6', door: 'hush-1', sign: 'hush-7', localKey: 'hush-8' };
    const post = () => http.post('/api/x').set(headers);

    const json = [{ password: 'hush-10' }];
    const lines = await logged(sendRaw('/api/x?d%6For=hush-1&token=hush-9', { headers, json }));
    expect(blockOf(lines, 'Request Body')).toStrictEqual(['[{"password":"***"}]']);
    await logged(post().type('form').send('a=1&password=hush-11'));
    await logged(post().send({ password: 'hush-12', cutOff: 'x'.repeat(20_000) }));
    expect(scene.output()).not.toMatch(/hush/);
  });

  describe('keywords', () => {
    beforeEach(async () => {
      const masking = { keyword: 'Phone;idNumber;requestMethod', maskStatus: true };
      await use('loggingConsole', masking, { match: '/api/digest' });
      await use('loggingConsole', { ...masking, maskType: 'dataMaskByCharReplace' }, { match: '/api/stars' });
      await use('loggingConsole', { keyword: 'phone' }, { match: '/api/unmasked' });
    });

    it.each([
      ['digest', md5('12345678'), md5('1234'), md5('POST')],
      ['stars', '12****78', '1**4', 'P**T'],
    ])("are masked by each rule's own type: %s", async (rule, phone, id, method) => {
      const body = { user: { PHONE: '12345678' }, idN_ber: 1234, phones: 1 };
      const lines = await logged(http.post(`/api/${rule}?phone=12345678`).set('phone', '12345678').send(body));

      const loggedBody = JSON.parse(blockOf(lines, 'Request Body'));
      expect(loggedBody).toStrictEqual({ user: { PHONE: phone }, idN_ber: id, phones: 1 });
      expect(lines[1]).toBe(`Request Method: ${method}`);
      expect(blockOf(lines, 'Query Params')).toStrictEqual([`phone: ${phone}`]);
      expect(lines.join()).not.toMatch(/12345678/);
    });

    it('cannot be masked in plain text, which is left out', async () => {
      const lines = await logged(http.post('/api/digest').send('phone 12345678').unset('content-type'));
      expect(blockOf(lines, 'Request Body')).toStrictEqual(['{}']);
    });

    it('are shown without maskStatus', async () => {
      const lines = await logged(http.get('/api/unmasked?phone=1'));
      expect(blockOf(lines, 'Query Params')).toStrictEqual(['phone: 1']);
    });
  });

  it('keeps only the start of a body, and none of a binary one or a bomb', async () => {
    await use('loggingConsole', {});
    reply(Buffer.alloc(100), { 'content-type': 'image/png' });

    const lines = await logged(sendRaw('/api/x', { body: 'x'.repeat(500_000) }));
    expect(blockOf(lines, 'Request Body')).toStrictEqual([`${'x'.repeat(16_384)} [cut: 500000 bytes were sent]`]);
    expect(blockOf(lines, 'Response Body')).toStrictEqual(['[bytes]']);

    const bomb = { body: gzipSync(Buffer.alloc(8_000_000)), headers: { 'content-encoding': 'gzip' } };
    expect(blockOf(await logged(sendRaw('/api/x', bomb)), 'Request Body')).toStrictEqual(['[bytes]']);
  });

  it("a client's text cannot forge a line", async () => {
    await use('loggingConsole', {});
    const lines = await logged(sendRaw('/api/x?a=%0AResponse+Code:+1', { body: '\u001b[2J\nResponse Code: 2' }));
    expect(lines.filter((line) => line.startsWith('Response Code'))).toStrictEqual(['Response Code: 200']);
    expect(lines.join()).not.toContain('\u001b');
  });

  it('logs a request that fails', async () => {
    await use('loggingConsole', {});
    scene.respondWith(({ socket }) => socket.destroy());
    expect(await logged(http.get('/api/x'))).toContain('Gateway Error: 500 Internal Server Error');
  });
});
