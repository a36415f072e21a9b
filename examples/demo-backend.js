import { once } from 'node:events';
import { createServer } from 'node:http';

/** Starts a server on a free loopback port that answers with its name and what it was asked, and gives its URL. */
export async function startBackend(name) {
  const server = createServer(({ method, url }, response) => {
    response.setHeader('content-type', 'application/json');
    response.end(`${JSON.stringify({ backend: name, method, url })}\n`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}
