import { inspect } from 'node:util';
import { unpad } from '#src/plugins/cryptor/rsa.js';
import { isInForce, TokenVerifier } from '#src/plugins/jwt/token-verifier.js';
import { Secret } from '#src/plugins/shared/secret.js';
import { JWT_SECRET, signJwt } from '../support/plugin-scene.js';

const newVerifier = () => new TokenVerifier(Buffer.from(JWT_SECRET));

test('a remembered token is in force from nbf until just before exp', async () => {
  const verifier = newVerifier();
  const token = signJwt({ nbf: 100, exp: 200 });
  await verifier.verify(token);
  const clock = t.mock.method(Date, 'now');
  const inForceAt = (ms) => (clock.mock.mockImplementation(() => ms), isInForce(verifier.recall(token)));
  expect([99_999, 100_000, 199_999, 200_000].map(inForceAt)).toStrictEqual([false, true, true, false]);
});

test('only good tokens are remembered, and only so many', async () => {
  const verifier = newVerifier();
  const forged = signJwt({}, { secret: 'other' });
  expect([await verifier.verify(forged), verifier.recall(forged)]).toStrictEqual([undefined, undefined]);
  const tokens = Array.from({ length: 300 }, (_, id) => signJwt({ id, filler: 'x'.repeat(10_000) }));
  for (const token of tokens) await verifier.verify(token);
  expect(verifier.recall(tokens[0])).toBeUndefined();
  expect(verifier.recall(tokens[299]).claims.get('id').value).toBe(299);
});

test('a compiled secret shows nothing when it is printed', () => {
  expect(inspect(new Secret('hush'), { showHidden: true })).toBe('Secret {}');
  expect(inspect(newVerifier(), { showHidden: true })).toBe('TokenVerifier {}');
});

test('unpad takes a block of RFC 8017 and no other', () => {
  const block = (head, paddingBytes, ...rest) => Buffer.from([...head, ...Array(paddingBytes).fill(0xee), ...rest]);
  expect(unpad(block([0, 2], 8, 0, 65, 0, 66))).toBe('A\0B');
  expect(unpad(block([0, 2], 20, 0))).toBe('');
  const bad = [
    block([0, 2], 7, 0, 65),
    block([0, 1], 8, 0, 65),
    block([1, 2], 8, 0, 65),
    block([0, 2], 20),
    block([0, 2], 8, 0, 0xff),
  ];
  for (const bytes of bad) expect(unpad(bytes)).toBeUndefined();
});
