import { startClient, STRATEGIES } from '#test/support/http-client.js';
import { startUpstream } from '#test/support/net.js';

describe.each(STRATEGIES)('WiretapClient, with the %s strategy', (strategy) => {
  it('logs heads and sizes, and masks credentials', async () => {
    const respond = (_, response) =>
      response
        .writeHead(302, { 'set-cookie': 'id=SECRET', location: 'http://me:SECRET@localhost/#access_token=SECRET' })
        .end('SECRET');
    const upstream = await startUpstream('A', { respond });
    const client = await startClient({ strategy, wiretap: true });
    const names = [
      'Authorization',
      'Proxy-Authorization',
      'Cookie',
      'token',
      'X-Api-Key',
      'ShenYu-Authorization',
      'sign',
    ];
    const headers = ['Accept', 'text/html', ...names.flatMap((name) => [name, 'SECRET'])];
    await client.send(upstream, '/a?page=2&api_key=SECRET', { headers, body: Buffer.from('SECRET') });
    const [request, response, end] = client.logged;
    expect(request.url).toBe(`${upstream.url}/a?page=2&api_key=***`);
    expect(request.headers.slice(1, 3)).toStrictEqual(['Accept: text/html', 'Authorization: ***']);
    expect([response.status, end.bodyBytes, end.call]).toStrictEqual([302, 6, request.call]);
    expect(JSON.stringify(client.logged)).not.toMatch(/SECRET/);
    expect(upstream.seen[0].headers.authorization).toBe('SECRET');
  });
});
