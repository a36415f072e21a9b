import { bootModule } from '#test/support/nest.js';
import { startUpstream } from '#test/support/net.js';
import { Endpoint } from '../../core/upstream/endpoint.js';
import { HttpClient } from './http-client.js';
import { HttpClientModule } from './http-client.module.js';

describe('HttpClientModule', () => {
  it.each(['netty', 'webClient'])(
    'provides a %s client with the pool and the wiretap of its group',
    async (strategy) => {
      const { app, logged, status } = await bootModule(HttpClientModule, {
        'shenyu.httpclient': { strategy, wiretap: true, 'pool.name': 'orders' },
      });
      const client = app.get(HttpClient);
      const endpoint = new Endpoint(new URL((await startUpstream('A')).url));
      const headers = ['host', endpoint.authority];

      const body = await new Promise((resolve, reject) => {
        let text = '';
        client.send(
          { endpoint, method: 'GET', target: '/', headers, body: null, clientKeepsAlive: false, fresh: false },
          { onHead() {}, onData: (chunk) => Boolean((text += chunk)), onEnd: () => resolve(text), onError: reject },
        );
      });

      expect(body).toBe('A');
      expect(client.usage()).toMatchObject([{ pool: 'orders', origin: endpoint.origin }]);
      expect(logged).toContainEqual(expect.objectContaining({ message: 'wiretap: response', status: 200 }));
      expect((await status()).jobs).toMatchObject([{ name: 'pool-eviction' }, { name: 'dns-refresh' }]);
    },
  );
});
