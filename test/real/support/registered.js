// A gateway that announces itself in a registry.
import { setTimeout as delay } from 'node:timers/promises';
import { startGateway } from '../../support/gateway.js';
import { LOOPBACK, until } from '../../support/net.js';
import { instancePath } from '../../support/registration.js';

export const startRegistered = (registerType, serverLists, props) =>
  startGateway({ settings: { 'shenyu.register': { enabled: true, registerType, serverLists, props } } });

export const untilRegistered = (gateway) =>
  until(async () => expect((await gateway.status()).registration.state).toBe('registered'), 60_000);

export const entryOf = (gateway) => instancePath('shenyu-gateway', `${LOOPBACK}:${gateway.port}`);

/** Waits until the gateway has registered a second time, and fails if `server` lacks its entry at any look before. */
export async function expectToMoveWithoutGap(gateway, server) {
  do expect(await delay(50, server.get(entryOf(gateway)))).toBeDefined();
  while (gateway.output().match(/Registered /g).length < 2);
}
