// What must hold of registration in every registry.
import { startGateway } from './gateway.js';
import { startLink } from './link.js';
import { LOOPBACK, until } from './net.js';

export const instancePath = (name, address) => `/shenyu/register/instance/${name}/${address}`;

/**
 * Declares the tests of a registry, within the caller's `describe`. They tell one story, so each needs those before it.
 * `getServer` gives the server, which an earlier `beforeAll` has started.
 * `read(name, address)` gives an entry's payload while it is alive, `remove` deletes it behind the gateway's back,
 * and `props` must make an entry lapse within a few seconds. Gives a function that gives the gateway.
 */
export function itKeepsItsRegistration({ type, getServer, props, read, remove, prefix = 'shenyu.register' }) {
  let link, gateway, address;

  const state = async () => (await gateway.status()).registration;
  const present = () =>
    until(async () => {
      const payload = { appName: 'edge', host: LOOPBACK, port: gateway.port, status: 0, weight: 0 };
      expect(JSON.parse(await read('edge', address))).toStrictEqual(payload);
      expect((await state()).state).toBe('registered');
    }, 60_000);
  const absent = () => until(async () => expect(await read('edge', address)).toBeUndefined(), 60_000);

  beforeAll(async () => {
    link = await startLink(getServer().port);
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
    gateway = await startGateway({ settings });
    address = `${LOOPBACK}:${gateway.port}`;
  });

  it('starts while the registry is out of reach, and registers once it is not', async () => {
    await until(async () => expect((await state()).lastError).toBeTruthy());
    expect((await state()).state).toBe('registering');
    link.restore();
    await present();
  });

  it.each(['cut', 'silence'])('is back after its entry lapsed in a %s', async (fault) => {
    link[fault]();
    await absent();
    link.restore();
    await present();
  });

  it('is back after its entry was deleted', async () => {
    await remove('edge', address);
    await present();
  });

  it('is gone at the start of a drain, while requests are still served', async () => {
    gateway.child.kill('SIGTERM');
    await absent();
    expect((await state()).state).toBe('left');
  });

  return () => gateway;
}
