import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import tls from 'node:tls';
import fc from 'fast-check';
import { onCleanup } from '#test/support/cleanup.js';
import { LOOPBACK, serve } from '#test/support/net.js';
import { parseHello, peekServerName } from './client-hello.js';

/** What Node's own client sends first. */
async function helloOf(options) {
  const wire = new PassThrough();
  const sent = new Promise((resolve) => (wire._write = resolve));
  const client = tls.connect({ socket: wire, ...options }).on('error', () => {});
  return sent.finally(() => client.destroy());
}

const record = (bytes) => Buffer.concat([Buffer.of(22, 3, 1, bytes.length >> 8, bytes.length & 255), bytes]);

describe('the name in a ClientHello', () => {
  let hello;

  beforeAll(async () => {
    hello = await helloOf({ servername: 'a.test' });
  });

  it.each([{ servername: 'a.test' }, { servername: 'a.test', maxVersion: 'TLSv1.2' }, {}])('%j', async (options) => {
    expect(parseHello(await helloOf(options))).toStrictEqual({ serverName: options.servername });
  });

  it('is found wherever the bytes or the records are split', () => {
    const message = hello.subarray(5);
    for (let at = 1; at < message.length; at++) {
      const split = Buffer.concat([record(message.subarray(0, at)), record(message.subarray(at))]);
      expect(parseHello(split)).toStrictEqual({ serverName: 'a.test' });
      expect(parseHello(hello.subarray(0, at))).toBe('incomplete');
    }
  });

  it.each([
    ['plain HTTP', Buffer.from('G')],
    ['a record past the limit', Buffer.of(22, 3, 1, 255, 255)],
    ['a hello past the limit', record(Buffer.of(1, 1, 0, 0))],
    ['another message', record(Buffer.of(2, 0, 0, 9))],
    ['a hello that is cut short', record(Buffer.of(1, 0, 0, 1, 3))],
    ['endless empty records', Buffer.concat(Array(100).fill(record(Buffer.of())))],
  ])('%s is invalid', (_, bytes) => {
    expect(parseHello(bytes)).toBe('invalid');
  });

  it('no damage makes the parser throw', () => {
    const edits = fc.array(fc.tuple(fc.nat(hello.length - 1), fc.nat(255)), { minLength: 1, maxLength: 8 });
    const survives = (changes) => {
      const damaged = Buffer.from(hello);
      for (const [at, byte] of changes) damaged[at] = byte;
      expect(() => parseHello(damaged)).not.toThrow();
    };
    fc.assert(fc.property(edits, survives), { seed: 1, numRuns: 2000 });
  });

  it('a peek at a hello that comes in pieces leaves all of it on the socket', async () => {
    const server = createServer({ pauseOnConnect: true });
    const client = connect((await serve(server)).port, LOOPBACK);
    onCleanup(() => client.destroy());
    const [socket] = await once(server, 'connection');
    const peeked = new Promise((resolve) => peekServerName(socket, 60_000, resolve));

    client.write(hello.subarray(0, 50));
    await once(socket, 'data');
    client.write(hello.subarray(50));

    expect(await peeked).toBe('a.test');
    expect(socket.read().equals(hello)).toBe(true);
  });
});
