import { isLoopback } from './is-loopback.js';

describe('isLoopback', () => {
  it.each(['127.0.0.1', '127.9.9.9', '::1', '::ffff:127.0.0.1', 'LOCALHOST'])('holds for %s', (address) => {
    expect(isLoopback(address)).toBe(true);
  });

  it.each([undefined, '0.0.0.0', '::', '192.0.2.1', 'gateway.test'])('does not hold for %s', (address) => {
    expect(isLoopback(address)).toBe(false);
  });
});
