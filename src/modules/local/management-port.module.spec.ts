import { createHash } from 'node:crypto';
import { bootModule } from '#test/support/nest.js';
import { LocalKey } from './local-key.js';
import { ManagementPortModule } from './management-port.module.js';

describe('ManagementPortModule', () => {
  it.each([
    [{ port: 9196, address: '127.0.0.1' }, false],
    [{ port: 9196 }, true],
    [{ port: -1 }, false],
  ])("locks ShenYu's sample key only if a port is open to the network: %j", async (management, isLocked) => {
    const { app } = await bootModule(ManagementPortModule, {
      'server.address': '127.0.0.1',
      'management.server': management,
      'shenyu.local.sha512Key': createHash('sha512').update('123456').digest('hex'),
    });

    expect(app.get(LocalKey).refusalOf('123456') !== undefined).toBe(isLocked);
  });

  it.each([
    [{ address: '127.0.0.1' }, /management.server.address: has no effect unless/],
    [{ port: 9195, 'ssl.enabled': false }, /management.server.ssl.enabled: has no effect unless/],
    [{ port: 9196, 'ssl.enabled': true }, /speaks plain HTTP/],
  ])('warns of %j', async (management, warning) => {
    const { config } = await bootModule(ManagementPortModule, { 'management.server': management });

    expect(config.warnings).toStrictEqual([expect.stringMatching(warning)]);
  });
});
