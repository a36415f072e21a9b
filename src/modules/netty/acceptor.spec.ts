import { execFileSync } from 'node:child_process';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LOOPBACK, request } from '#test/support/net.js';
import { Acceptor } from './acceptor.js';
import { channelsOf, NettyConfig } from './netty.config.js';

describe('Acceptor', () => {
  it('a burst of connections is taken in few turns of the loop, and closing frees the port', async () => {
    let taken = 0;
    const acceptor = new Acceptor(channelsOf(new NettyConfig()), console, (socket) => (taken++, socket.destroy()));
    const { port } = await acceptor.listen({ port: 0, address: LOOPBACK });
    // While this process is held, all of them wait in the backlog.
    const burst = `let n = 0; for (let i = 0; i < 40; i++) net.connect(${port}, '${LOOPBACK}', () => ++n === 40 && process.exit())`;
    execFileSync(process.execPath, ['-e', burst]);
    for (let turn = 0; turn < 7; turn++) await nextTurn();
    const inSevenTurns = taken;
    await acceptor.close();
    expect(inSevenTurns).toBe(40);
    await expect(request(port, '/')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });
});
