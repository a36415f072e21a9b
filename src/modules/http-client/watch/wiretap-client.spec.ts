import { startClient, startRawUpstream, STRATEGIES } from '#test/support/http-client.js';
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
    await client.send(upstream, '/a?page=2&api_key=SECRET', { headers, body: [Buffer.from('SECRET')] });
    const [request, response, end] = client.logged;
    expect(request.url).toBe(`${upstream.url}/a?page=2&api_key=***`);
    expect(request.headers.slice(1, 3)).toStrictEqual(['Accept: text/html', 'Authorization: ***']);
    expect([response.status, end.bodyBytes, end.call]).toStrictEqual([302, 6, request.call]);
    expect(JSON.stringify(client.logged)).not.toMatch(/SECRET/);
    expect(upstream.seen[0].headers.authorization).toBe('SECRET');
  });

  it('logs interim replies and trailers, masked, and passes them on as they came', async () => {
    const upstream = await startRawUpstream((socket) =>
      socket.write(
        'HTTP/1.1 103 Hints\r\ntoken: SECRET\r\n\r\n' +
          'HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n0\r\nsum: 1\r\ntoken: SECRET\r\n\r\n',
      ),
    );
    const client = await startClient({ strategy, wiretap: true });
    const { interims, trailers } = await client.send(upstream);
    const [, interim, , end] = client.logged;
    expect([interim.status, interim.headers, end.trailers]).toEqual([103, ['token: ***'], ['sum: 1', 'token: ***']]);
    expect(interims).toEqual([{ status: 103, headers: ['token', 'SECRET'] }]);
    expect(trailers).toEqual(['sum', '1', 'token', 'SECRET']);
  });
});
