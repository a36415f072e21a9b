import http2 from 'node:http2';
import { assertHeard, startClient } from '#test/support/http-client.js';
import { LOOPBACK, serve, unusedPort } from '#test/support/net.js';
import { ConnectionHolder } from './connection-holder.js';

/** It answers with the port that the call came from, which tells the connections apart. */
async function startH2c() {
  const server = http2.createServer((request, response) => response.end(String(request.socket.remotePort)));
  return `h2c://${(await serve(server.on('sessionError', () => {}))).address}`;
}

const connectionsOf = (replies) =>
  new Set(replies.map((heard) => (assertHeard(heard, { status: 200 }), heard.text))).size;

describe('the pool of an h2c upstream', () => {
  it.each([
    [20, 1],
    [150, 2],
  ])('a burst of %i first calls makes %i connections', async (length, connections) => {
    const [upstream, client] = [await startH2c(), await startClient({ strategy: 'netty' })];
    expect(connectionsOf(await Promise.all(Array.from({ length }, () => client.send(upstream))))).toBe(connections);
  });

  it('the dial goes on when the call that began it leaves', async () => {
    const [upstream, client] = [await startH2c(), await startClient()];
    await client.send(upstream);
    const [first, second] = [client.open(upstream, '/', { fresh: true }), client.open(upstream, '/', { fresh: true })];
    first.call.abort();
    assertHeard(await second.done, { status: 200 });
    expect(client.usage().active).toBe(0);
  });

  it('a failed dial fails every call that waited for it', async () => {
    const [upstream, client] = [`h2c://${LOOPBACK}:${await unusedPort()}`, await startClient()];
    const replies = await Promise.all([client.send(upstream), client.send(upstream)]);
    for (const heard of [...replies, await client.send(upstream)]) assertHeard(heard, { failure: 'connect' });
  });

  it('each holder gets a connection of its own, and keeps it', async () => {
    const [upstream, client] = [await startH2c(), await startClient()];
    const holders = [new ConnectionHolder(), new ConnectionHolder(), undefined];
    const round = () => Promise.all(holders.map((holder) => client.send(upstream, '/', { holder })));
    const first = await round();
    expect(connectionsOf(first)).toBe(3);
    expect((await round()).map(({ text }) => text)).toEqual(first.map(({ text }) => text));
  });

  it('a websocket is refused', async () => {
    const heard = await (await startClient()).send(await startH2c(), '/', { upgrade: true });
    assertHeard(heard, { failure: 'broken', message: /h2c/ });
  });
});
