// The upstream client inside a running gateway. The specs in src/modules/http-client have each setting's cases.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { join } from 'node:path';
import { certificates } from '../support/certificates.js';
import { onCleanup } from '../support/cleanup.js';
import { under } from '../support/edge.js';
import { launch, startGateway, tempFolder, writeFiles } from '../support/gateway.js';
import { LOOPBACK, serve, startUpstream, until } from '../support/net.js';
import { addRoute } from '../support/routes.js';
import { startTlsUpstream } from '../support/tls-upstream.js';

const FAKE_DNS = new URL('../support/fake-dns.js', import.meta.url).href;
const SERVER = `
  const server = require('node:http').createServer((_, response) => response.end('doomed'));
  server.listen(0, '${LOOPBACK}', () => console.log('port ' + server.address().port));`;

/** An upstream in a process of its own, so that it can be killed. */
async function launchUpstream() {
  const program = launch(process.execPath, ['-e', SERVER]);
  const port = await until(() => /port (\d+)\n/.exec(program.output())[1], 60_000);
  return { ...program, address: `${LOOPBACK}:${port}` };
}

/** Starts a stream on /stream, never answers /never, and answers the rest. */
function respond({ url }, response) {
  if (url.endsWith('/stream')) response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n');
  else if (!url.endsWith('/never')) response.end('A');
}

describe.each(['netty', 'webClient'])('the upstream client under %s', (strategy) => {
  describe('with a FIXED pool of 2 and mutual TLS', () => {
    const { ca, client, password } = certificates();
    let gateway, dnsDir;

    beforeAll(async () => {
      dnsDir = tempFolder({ address: LOOPBACK });
      gateway = await startGateway({
        settings: {
          ...under('shenyu.httpclient', {
            strategy,
            pool: { type: 'FIXED', maxConnections: 2, acquireTimeout: 600_000 },
            ssl: {
              keyStorePath: 'classpath:client.p12',
              keyStorePassword: password,
              trustedX509Certificates: ['ca.pem'],
              defaultConfigurationType: 'H2',
            },
          }),
          'shenyu.ribbon.serverListRefreshInterval': 50,
        },
        files: { 'ca.pem': ca, 'client.p12': client.pfx },
        nodeArgs: ['--import', FAKE_DNS],
        env: { FAKE_DNS_FILE: join(dnsDir, 'address') },
      });
    });

    it('ten abandoned event streams in a row leave the next request unhindered', async () => {
      const upstream = await startUpstream('A', { respond });
      await addRoute(gateway, '/events/**', upstream);

      for (let i = 0; i < 10; i++) {
        const stream = await gateway.open('/events/stream');
        await once(stream, 'data');
        stream.destroy();
      }

      await gateway.http.get('/events/next').expect(200, 'A');
      await until(() => expect(upstream.sockets.size).toBe(1));
    });

    it('a third request waits while two streams hold the pool', async () => {
      const upstream = await startUpstream('A', { respond });
      await addRoute(gateway, '/held/**', upstream);
      await addRoute(gateway, '/hurried/**', upstream, { timeout: 100 });
      const streams = [await gateway.open('/held/stream'), await gateway.open('/held/stream')];

      const waiting = gateway.answer('/held/next');
      expect(await gateway.answer('/hurried/next')).toBe(408);
      expect(upstream.seen).toHaveLength(2);

      streams[0].destroy();
      expect(await waiting).toBe('A');
      streams[1].destroy();
    });

    it('the key store lies beside the config file, and HTTP/2 is used', async () => {
      await addRoute(gateway, '/tls/**', await startTlsUpstream({ ca, requestCert: true, rejectUnauthorized: true }));

      await gateway.http.get('/tls/a').expect(200, '2.0 client');
      expect(await gateway.answer('/tls/a', { body: ['in', 'chunks'] })).toBe('2.0 client');
    });

    it('an h2c upstream serves an HTTP/1.1 client, with its trailers', async () => {
      const echo = (request, response) => {
        response.addTrailers({ seen: `${request.httpVersion} ${request.scheme}` });
        request.pipe(response);
      };
      const { address } = await serve(http2.createServer(echo));
      await addRoute(gateway, '/h2c/**', { address, protocol: 'h2c://' });

      const { text, res } = await gateway.http.post('/h2c/a').send('echo').buffer();

      expect([text, res.trailers.seen]).toStrictEqual(['echo', '2.0 http']);
    });

    it('a POST whose HTTP/2 stream is refused is sent again, with no retry in its rule', async () => {
      let streams = 0;
      const refuseFirst = (request, response) =>
        streams++ === 0 ? request.stream.close(http2.constants.NGHTTP2_REFUSED_STREAM) : request.pipe(response);
      const { address } = await serve(http2.createServer(refuseFirst));
      await addRoute(gateway, '/refusing/**', { address, protocol: 'h2c://' });

      expect(await gateway.answer('/refusing/a', { method: 'POST', body: 'once' })).toBe('once');
      expect(streams).toBe(2);
    });

    it('an upstream given by name follows its DNS record', async () => {
      const first = await startUpstream();
      const second = http.createServer((_, response) => response.end('B')).listen(first.port, '127.0.0.2');
      onCleanup(() => second.close().closeAllConnections());
      await once(second, 'listening');
      await addRoute(gateway, '/named/**', { address: `shop.test:${first.port}` });
      await gateway.http.get('/named/a').expect(200, 'A');

      writeFiles(dnsDir, { address: '127.0.0.2' });

      await until(() => gateway.http.get('/named/a').expect(200, 'B'));
    });

    it('under load, killing one of two upstreams fails no GET', async () => {
      const doomed = await launchUpstream();
      await addRoute(gateway, '/pair/**', [doomed, await startUpstream()], { retry: 1 });
      const agent = new http.Agent({ keepAlive: true });
      onCleanup(() => agent.destroy());
      const answers = { A: 0, doomed: 0 };
      let left = Infinity;
      const load = async () => {
        while (left-- > 0) {
          const { status, text } = await gateway.sendRaw('/pair/a', { agent });
          expect(status, text).toBe(200);
          answers[text]++;
          if (text === 'doomed' && answers.doomed === 100) doomed.stop().then(() => (left = Math.min(left, 200)));
        }
      };

      await Promise.all(Array.from({ length: 16 }, load)).finally(() => (left = 0));

      expect(Object.keys(answers)).toStrictEqual(['A', 'doomed']);
      expect(answers.A).toBeGreaterThanOrEqual(200);
    });
  });

  describe('with short limits and the wiretap', () => {
    let gateway, upstream;

    beforeAll(async () => {
      const limits = { responseTimeout: 100, readTimeout: 500, pool: { maxIdleTime: 50, evictionInterval: 20 } };
      gateway = await startGateway({
        settings: under('shenyu.httpclient', { strategy, wiretap: true, ...limits }),
      });
      upstream = await startUpstream('A', { respond });
      upstream.server.keepAliveTimeout = 0;
      await addRoute(gateway, '/patient/**', upstream);
      await addRoute(gateway, '/default/**', upstream, { timeout: undefined });
    });

    it('responseTimeout holds where the rule has no timeout, and the log names it', async () => {
      expect(await gateway.answer('/default/never')).toBe(408);
      await until(() => expect(gateway.output()).toMatch(/responseTimeout/));
    });

    it('readTimeout breaks the transfer, and the log names it', async () => {
      await expect(gateway.http.get('/patient/stream')).rejects.toMatchObject({ code: 'ECONNRESET' });
      await until(() => expect(gateway.output()).toMatch(/"level":"(warn|error)".*readTimeout of 500 ms/));
    });

    it('the wiretap masks credentials, and maxIdleTime closes the connection', async () => {
      await gateway.http.get('/patient/tapped').set('authorization', 'Bearer SECRET').expect(200, 'A');

      await until(() => expect(gateway.output()).toMatch(/patient\/tapped.*authorization: \*\*\*/));
      expect(gateway.output()).not.toMatch(/SECRET/);
      await until(() => expect(upstream.sockets.size).toBe(0));
    });

    it('Node prints no warning', () => {
      expect(gateway.output()).not.toMatch(/DeprecationWarning/);
    });
  });
});
