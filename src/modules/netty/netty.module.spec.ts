import { createServer } from 'node:net';
import request from 'supertest';
import { onCleanup } from '#test/support/cleanup.js';
import { bootModule, routeTo } from '#test/support/nest.js';
import { serve, startUpstream } from '#test/support/net.js';
import { RecordStore } from '../routing/index.js';
import { Listener } from './listener.service.js';
import { NettyModule } from './netty.module.js';

describe('NettyModule', () => {
  it('serves the sockets that it is given, within the limits of its group', async () => {
    const { app, status } = await bootModule(NettyModule, {
      'shenyu.netty.http.httpDecoder.maxInitialLineLength': 64,
      'shenyu.httpclient.strategy': 'netty',
    });
    await app.get(RecordStore).apply('test', routeTo(await startUpstream('A')));
    const listener = app.get(Listener);
    const { url } = await serve(createServer({ pauseOnConnect: true }, (socket) => listener.accept(socket)));
    onCleanup(() => listener.drain(0));

    await request(url).get('/short').expect(200, 'A');
    await request(url)
      .get(`/${'long'.repeat(20)}`)
      .expect(414);
    expect((await status()).workers).toMatchObject([{ pid: process.pid }]);
  });
});
