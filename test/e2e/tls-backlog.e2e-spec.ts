import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { certificates } from '../support/certificates.js';
import { http2Client, startSecureGateway } from '../support/http2-client.js';
import { LOOPBACK, serve, startUpstream } from '../support/net.js';

const BODY = randomBytes(24 * 2 ** 20);
/** Longer than the gateway waits for HTTP/2 frames that should have left. */
const PAUSE_MS = 3500;

describe('a TLS client whose link stops for a while in the middle of a large response', () => {
  let link;

  beforeAll(async () => {
    const upstream = await startUpstream('A', { respond: (_, response) => response.end(BODY) });
    const gateway = await startSecureGateway([{ path: '/**', upstreams: upstream.url }]);
    const relay = (client) => {
      const server = net.connect(gateway.port, LOOPBACK).on('error', () => {});
      client.on('close', () => server.destroy()).pipe(server);
      server.on('close', () => client.end());
      let isStopDue = true;
      server.on('data', async (chunk) => {
        client.write(chunk);
        if (!isStopDue || server.bytesRead < 2 ** 20) return;
        isStopDue = false;
        await delay(PAUSE_MS, server.pause());
        server.resume();
      });
    };
    link = await serve(net.createServer(relay));
  });

  it('gets all of it over HTTP/1.1', async () => {
    const request = https.get({ host: LOOPBACK, port: link.port, ca: certificates().ca, agent: false });
    const [response] = await once(request, 'response');

    expect(Buffer.concat(await response.toArray()).equals(BODY)).toBe(true);
  });

  it('gets all of it over HTTP/2, with a window that holds nothing back', async () => {
    const client = http2Client(link.port, { ca: certificates().ca, settings: { initialWindowSize: 2 ** 30 } });
    await once(client.session, 'connect');
    client.session.setLocalWindowSize(2 ** 30);

    const outcomes = await Promise.all([client.call('/'), delay(1000).then(() => client.call('/'))]);

    expect(outcomes.map(({ body, code }) => [code, body.equals(BODY)])).toStrictEqual(
      Array(2).fill(['NO_ERROR', true]),
    );
  });
});
