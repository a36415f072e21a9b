import { createServer } from 'node:net';
import request from 'supertest';
import { onCleanup } from '#test/support/cleanup.js';
import { bootModule, routeTo } from '#test/support/nest.js';
import { serve, startUpstream } from '#test/support/net.js';
import { RecordStore } from '../routing/index.js';
import { Listener } from './listener.service.js';
import { NettyModule } from './netty.module.js';

describe('NettyModule', () => {
  it.each(['shenyu.netty.http.httpDecoder.maxInitialLineLength', 'server.netty.max-initial-line-length'])(
    'serves the sockets that it is given, within %s',
    async (lineLimit) => {
      const { app, status } = await bootModule(NettyModule, {
        [lineLimit]: 64,
        'server.max-http-request-header-size': '32KB',
        'shenyu.httpclient.strategy': 'netty',
      });
      await app.get(RecordStore).apply('test', routeTo(await startUpstream('A')));
      const listener = app.get(Listener);
      const { url } = await serve(createServer({ pauseOnConnect: true }, (socket) => listener.accept(socket, 'main')));
      onCleanup(() => listener.drain(0));

      await request(url).get('/short').set('cookie', 'a'.repeat(12_000)).expect(200, 'A');
      await request(url)
        .get(`/${'long'.repeat(20)}`)
        .expect(414);
      expect((await status()).workers).toMatchObject([{ pid: process.pid }]);
    },
  );
});
