import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { onCleanup } from '#test/support/cleanup.js';
import { describeIf, IS_LINUX } from '#test/support/jest/conditions.js';
import { LOOPBACK, serve } from '#test/support/net.js';
import { stopHandshakes } from './libc.js';

describeIf(IS_LINUX)('stopHandshakes', () => {
  it('once handshakes are stopped, a client is refused when the port closes', async () => {
    const { server, port } = await serve(net.createServer((socket) => socket.pipe(socket)));
    const early = net.connect(port, LOOPBACK);
    onCleanup(() => early.destroy());
    await once(early, 'connect');
    expect(stopHandshakes(server._handle.fd)).toBeTruthy();

    const late = once(net.connect(port, LOOPBACK), 'connect').catch((error) => error);
    await delay(50);
    server.close();
    expect(await late).toMatchObject({ code: 'ECONNREFUSED' });
    early.write('still');
    expect(String((await once(early, 'data'))[0])).toBe('still');
  });
});
