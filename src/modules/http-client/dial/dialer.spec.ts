import dns from 'node:dns';
import net from 'node:net';
import { assertHeard, startClient, STRATEGIES } from '#test/support/http-client.js';
import { LOOPBACK, serve, until } from '#test/support/net.js';

const LIMIT_MS = 40;

const startSilent = () => serve(net.createServer((socket) => socket.resume()));

describe.each(STRATEGIES)('Dialer, with the %s strategy', (strategy) => {
  const start = (settings) => startClient({ strategy, ...settings });

  it('connectTimeout covers DNS and the forward proxy', async () => {
    jest.spyOn(dns.promises, 'lookup').mockReturnValue(new Promise(() => {}));
    const expected = { failure: 'connectTimeout', message: 'connectTimeout of 40 ms passed' };
    assertHeard(await (await start({ connectTimeout: LIMIT_MS })).send('http://slow.test'), expected);
    const silent = await startSilent();
    const client = await start({ connectTimeout: LIMIT_MS, proxy: { host: LOOPBACK, port: silent.port } });
    assertHeard(await client.send(silent), expected);
    await until(() => expect(silent.sockets.size).toBe(0));
  });

  it('handshakeTimeout ends a TLS handshake that gets no answer', async () => {
    const silent = await startSilent();
    const heard = await (await start({ ssl: { handshakeTimeout: LIMIT_MS } })).send(`https://${silent.address}`);
    assertHeard(heard, { failure: 'connectTimeout', message: 'handshakeTimeout of 40 ms passed' });
    await until(() => expect(silent.sockets.size).toBe(0));
  });
});
