import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { until } from '../support/net.js';
import { startScene } from '../support/plugin-scene.js';

const md5 = (text) => createHash('md5').update(text).digest('hex');

test('loggingConsole', async () => {
  const { test, use, send, reply, respondWith, output, port } = await startScene();
  const entries = () =>
    output()
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.includes('Request Uri: '))
      .map((line) => JSON.parse(line).msg);

  /** Sends a request, and gives the lines of its one entry. */
  async function logged(path, request) {
    const before = entries().length;
    await send(path, request);
    await until(() => expect(entries()).toHaveLength(before + 1));
    return entries().at(-1).split('\n');
  }
  const blockOf = (lines, name) => lines.slice(lines.indexOf(`[${name} Start]`) + 1, lines.indexOf(`[${name} End]`));

  await test('writes the request and the response as one entry', async () => {
    await use('loggingConsole', {});
    reply(gzipSync('{"b":2}'), { 'content-type': 'application/json', 'content-encoding': 'gzip', 'x-b': '2' }, 201);
    const lines = await logged('/api/x?q=a+b', { headers: { 'x-a': '1' }, json: { a: 1 } });
    expect(lines.slice(0, 2)).toStrictEqual([
      `Request Uri: http://127.0.0.1:${port}/api/x?q=a+b`,
      'Request Method: POST',
    ]);
    const blocks = ['Query Params', 'Request Body', 'Response Body'].map((name) => blockOf(lines, name));
    expect(blocks).toStrictEqual([['q: a b'], ['{"a":1}'], ['{"b":2}']]);
    expect(blockOf(lines, 'Request Headers')).toContain('x-a: 1');
    expect(blockOf(lines, 'Response Headers')).toContain('x-b: 2');
    expect(lines).toContain('Response Code: 201');
  });

  await test('hides credentials with no masking asked for', async () => {
    await use('keyAuth', { keyName: 'door', key: 'hush-1' });
    await use('loggingConsole', {});
    reply('{"data":{"accessToken":"hush-2"}}', { 'set-cookie': 's=hush-3', location: '/cb#access_token=hush-4' });
    const headers = { authorization: 'hush-5', cookie: 'hush-6', door: 'hush-1', sign: 'hush-7', localKey: 'hush-8' };
    const lines = await logged('/api/x?d%6For=hush-1&token=hush-9', { headers, json: [{ password: 'hush-10' }] });
    expect(blockOf(lines, 'Request Body')).toStrictEqual(['[{"password":"***"}]']);
    const form = { ...headers, 'content-type': 'application/x-www-form-urlencoded' };
    await logged('/api/x', { headers: form, body: 'a=1&password=hush-11' });
    await logged('/api/x', { headers, json: { password: 'hush-12', cutOff: 'x'.repeat(20_000) } });
    expect(output()).not.toMatch(/hush/);
  });

  await test("masks keywords by each rule's own type", async () => {
    const masking = { keyword: 'Phone;idNumber;requestMethod', maskStatus: true };
    await use('loggingConsole', masking, { match: '/api/a' });
    await use('loggingConsole', { ...masking, maskType: 'dataMaskByCharReplace' }, { match: '/api/b' });
    await use('loggingConsole', { keyword: 'phone' }, { match: '/api/c' });
    const request = { headers: { phone: '12345678' }, json: { user: { PHONE: '12345678' }, idN_ber: 1234, phones: 1 } };
    const masks = { a: [md5('12345678'), md5('1234'), md5('POST')], b: ['12****78', '1**4', 'P**T'] };
    for (const [name, [phone, id, method]] of Object.entries(masks)) {
      const lines = await logged(`/api/${name}?phone=12345678`, request);
      expect(JSON.parse(blockOf(lines, 'Request Body'))).toStrictEqual({
        user: { PHONE: phone },
        idN_ber: id,
        phones: 1,
      });
      expect([lines[1], blockOf(lines, 'Query Params')]).toStrictEqual([
        `Request Method: ${method}`,
        [`phone: ${phone}`],
      ]);
      expect(lines.join()).not.toMatch(/12345678/);
    }
    expect(blockOf(await logged('/api/a', { body: 'phone 12345678' }), 'Request Body')).toStrictEqual(['{}']);
    expect(blockOf(await logged('/api/c?phone=1'), 'Query Params')).toStrictEqual(['phone: 1']);
  });

  await test('keeps only the start of a body, and none of a binary one or a bomb', async () => {
    await use('loggingConsole', {});
    reply(Buffer.alloc(100), { 'content-type': 'image/png' });
    const lines = await logged('/api/x', { body: 'x'.repeat(500_000) });
    expect(blockOf(lines, 'Request Body')).toStrictEqual([`${'x'.repeat(16_384)} [cut: 500000 bytes were sent]`]);
    expect(blockOf(lines, 'Response Body')).toStrictEqual(['[bytes]']);
    const bomb = { body: gzipSync(Buffer.alloc(8_000_000)), headers: { 'content-encoding': 'gzip' } };
    expect(blockOf(await logged('/api/x', bomb), 'Request Body')).toStrictEqual(['[bytes]']);
  });

  await test("a client's text cannot forge a line", async () => {
    await use('loggingConsole', {});
    const lines = await logged('/api/x?a=%0AResponse+Code:+1', { body: '\u001b[2J\nResponse Code: 2' });
    expect(lines.filter((line) => line.startsWith('Response Code'))).toStrictEqual(['Response Code: 200']);
    expect(lines.join()).not.toContain('\u001b');
  });

  await test('logs a request that fails', async () => {
    await use('loggingConsole', {});
    respondWith(({ socket }) => socket.destroy());
    expect(await logged('/api/x')).toContain('Gateway Error: 500 Internal Server Error');
  });
});
