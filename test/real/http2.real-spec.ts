import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { certificates } from '../support/certificates.js';
import { launch, startGateway, tempFolder } from '../support/gateway.js';
import { HTTP2, startSecureGateway } from '../support/http2-client.js';
import { serve } from '../support/net.js';
import { startBrowser } from './support/browser.js';
import { INSTALL_TIMEOUT_MS, installDebianPackages } from './support/install.js';

const UPLOAD = randomBytes(5_000_000);

async function respond(request, response) {
  const { url, headers } = request;
  if (url === '/refuse') return response.writeHead(413).end('too large');
  if (url === '/cut') return response.write('part', () => response.destroy());
  if (url === '/page') {
    return response.writeHead(200, { 'content-type': 'text/html', 'set-cookie': ['a=1', 'b=2'] }).end('<p>');
  }
  const body = Buffer.concat(await request.toArray());
  response.end(url === '/echo' ? body : (headers.cookie ?? 'A'));
}

async function run(command, args) {
  const { exited, output } = launch(command, args);
  return { code: await exited, output: output() };
}

describe('HTTP/2 with real clients', () => {
  const gateways = {};
  let dir;

  beforeAll(async () => {
    installDebianPackages('curl', 'nghttp2-client');
    const { url } = await serve(http.createServer(respond));
    const routes = [{ path: '/**', upstreams: url, plugins: { divide: { timeout: 60_000 } } }];
    gateways.plain = await startGateway({ settings: HTTP2, routes: { routes } });
    gateways.secure = await startSecureGateway(routes);
    dir = tempFolder({ 'ca.pem': certificates().ca, upload: UPLOAD });
  }, INSTALL_TIMEOUT_MS);

  describe.each([
    ['plain', '--http2-prior-knowledge'],
    ['secure', '--http2'],
  ])('on a %s port', (kind, protocol) => {
    const curl = (path, ...args) => {
      const options = ['-sS', '--noproxy', '*', '--cacert', join(dir, 'ca.pem'), '-w', ' %{http_code} %{http_version}'];
      return run('curl', [...options, protocol, ...args, gateways[kind].url + path]);
    };
    const upload = () => ['--data-binary', `@${join(dir, 'upload')}`];

    it('curl gets an answer in either protocol', async () => {
      expect(await curl('/')).toStrictEqual({ code: 0, output: 'A 200 2' });
      expect(await curl('/', '--http1.1')).toStrictEqual({ code: 0, output: 'A 200 1.1' });
    });

    it('curl uploads and downloads megabytes', async () => {
      const copy = join(dir, `copy-${kind}`);

      expect(await curl('/echo', ...upload(), '-o', copy)).toStrictEqual({ code: 0, output: ' 200 2' });
      expect(readFileSync(copy).equals(UPLOAD)).toBe(true);
    });

    it('curl gets an early refusal of its upload', async () => {
      expect(await curl('/refuse', ...upload())).toStrictEqual({ code: 0, output: 'too large 413 2' });
    });

    it('curl sees that a response was cut short', async () => {
      expect((await curl('/cut')).output).toContain('INTERNAL_ERROR');
    });

    it('h2load has every request answered, with as many streams as the gateway allows', async () => {
      const { output } = await run('h2load', ['-n', '3000', '-c', '2', '-m', '128', `${gateways[kind].url}/`]);

      expect(output).toMatch(/Application protocol: h2/);
      expect(output).toContain('3000 succeeded, 0 failed, 0 errored');
      expect(output).toContain('3000 2xx');
    });
  });

  it(
    'Chromium loads a page, sends its cookies, uploads, and notices a response that was cut short',
    async () => {
      const tab = await (await startBrowser()).newPage({ ignoreHTTPSErrors: true });
      await tab.goto(`${gateways.secure.url}/page`);

      const seen = await tab.evaluate(`(async () => {
        const text = (path, options) => fetch(path, options).then((response) => response.text());
        const upload = { method: 'POST', body: 'x'.repeat(3000000) };
        return {
          protocol: performance.getEntriesByType('navigation')[0].nextHopProtocol,
          cookies: [...new Set(await Promise.all(Array.from({ length: 200 }, (_, i) => text('/' + i))))],
          echoed: (await text('/echo', upload)).length,
          refused: await text('/refuse', upload),
          cut: await text('/cut').catch(() => 'failed'),
        };
      })()`);

      expect(seen).toStrictEqual({
        protocol: 'h2',
        cookies: ['a=1; b=2'],
        echoed: 3_000_000,
        refused: 'too large',
        cut: 'failed',
      });
    },
    INSTALL_TIMEOUT_MS,
  );
});
