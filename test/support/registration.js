// What must hold of registration in every registry.
import { startGateway } from './gateway.js';
import { startLink } from './link.js';
import { LOOPBACK, until } from './net.js';

export const instancePath = (name, address) => `/shenyu/register/instance/${name}/${address}`;

/**
 * `read(name, address)` gives an entry's payload while it is alive, `remove` deletes it behind the gateway's back,
 * and `props` must make an entry lapse within a few seconds.
 */
export async function checkRegistration({ type, server, props, read, remove, prefix = 'shenyu.register' }) {
  const link = await startLink(server.port);
  link.cut();
  const settings = {
    [prefix]: {
      enabled: true,
      registerType: type,
      serverLists: link.address,
      props: { name: 'edge', baseSleepTime: 50, maxSleepTime: 200, ...props },
    },
    'shenyu.netty.http.workerCount': 2,
    'yugate.drain.delayMs': 600_000,
  };
  const gateway = await startGateway({ settings });
  const address = `${LOOPBACK}:${gateway.port}`;
  const payload = { appName: 'edge', host: LOOPBACK, port: gateway.port, status: 0, weight: 0 };
  const state = async () => (await gateway.status()).registration;
  const present = () =>
    until(async () => {
      expect(JSON.parse(await read('edge', address))).toStrictEqual(payload);
      expect((await state()).state).toBe('registered');
    }, 60_000);
  const absent = () => until(async () => expect(await read('edge', address)).toBeUndefined(), 60_000);

  await t.test('it starts while the registry is out of reach, and registers once it is not', async () => {
    await until(async () => expect((await state()).lastError).toBeTruthy());
    expect((await state()).state).toBe('registering');
    link.restore();
    await present();
  });

  for (const fault of ['cut', 'silence']) {
    await t.test(`it is back after its entry lapsed in a ${fault}`, async () => {
      link[fault]();
      await absent();
      link.restore();
      await present();
    });
  }

  await t.test('it is back after its entry was deleted', async () => {
    await remove('edge', address);
    await present();
  });

  await t.test('it is gone at the start of a drain, while requests are still served', async () => {
    gateway.child.kill('SIGTERM');
    await absent();
    expect((await state()).state).toBe('left');
  });
  return gateway;
}
