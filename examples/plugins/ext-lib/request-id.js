// A global plugin: it needs no route, and gives each request an id that the upstream and the client both see.
import { randomUUID } from 'node:crypto';
import { definePlugin } from 'yugate';

export default definePlugin({
  name: 'requestId',
  order: 0,
  global: true,
  compileConfig: (config) => ({ header: config.text('header', 'X-Request-Id') }),
  onRequest(exchange, { config }) {
    const id = randomUUID();
    exchange.headers.set(config.header, id);
    exchange.onHead((headers) => headers.set(config.header, id));
  },
});
