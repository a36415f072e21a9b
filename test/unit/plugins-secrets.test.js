import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { unpad } from '#dist/plugins/cryptor/rsa.js';
import { isInForce, TokenVerifier } from '#dist/plugins/jwt/token-verifier.js';
import { Secret } from '#dist/plugins/shared/secret.js';
import { JWT_SECRET, signJwt } from '../support/plugin-scene.js';

const newVerifier = () => new TokenVerifier(Buffer.from(JWT_SECRET));

test('a remembered token is in force from nbf until just before exp', async (t) => {
  const verifier = newVerifier();
  const token = signJwt({ nbf: 100, exp: 200 });
  await verifier.verify(token);
  const clock = t.mock.method(Date, 'now');
  const inForceAt = (ms) => (clock.mock.mockImplementation(() => ms), isInForce(verifier.recall(token)));
  assert.deepEqual([99_999, 100_000, 199_999, 200_000].map(inForceAt), [false, true, true, false]);
});

test('only good tokens are remembered, and only so many', async () => {
  const verifier = newVerifier();
  const forged = signJwt({}, { secret: 'other' });
  assert.deepEqual([await verifier.verify(forged), verifier.recall(forged)], [undefined, undefined]);
  const tokens = Array.from({ length: 300 }, (_, id) => signJwt({ id, filler: 'x'.repeat(10_000) }));
  for (const token of tokens) await verifier.verify(token);
  assert.equal(verifier.recall(tokens[0]), undefined);
  assert.equal(verifier.recall(tokens[299]).claims.get('id').value, 299);
});

test('a compiled secret shows nothing when it is printed', () => {
  assert.equal(inspect(new Secret('hush'), { showHidden: true }), 'Secret {}');
  assert.equal(inspect(newVerifier(), { showHidden: true }), 'TokenVerifier {}');
});

test('unpad takes a block of RFC 8017 and no other', () => {
  const block = (head, paddingBytes, ...rest) => Buffer.from([...head, ...Array(paddingBytes).fill(0xee), ...rest]);
  assert.equal(unpad(block([0, 2], 8, 0, 65, 0, 66)), 'A\0B');
  assert.equal(unpad(block([0, 2], 20, 0)), '');
  const bad = [
    block([0, 2], 7, 0, 65),
    block([0, 1], 8, 0, 65),
    block([1, 2], 8, 0, 65),
    block([0, 2], 20),
    block([0, 2], 8, 0, 0xff),
  ];
  for (const bytes of bad) assert.equal(unpad(bytes), undefined);
});
