import { inspect } from 'node:util';
import { JWT_SECRET, signJwt } from '#test/support/signing.js';
import { isInForce, TokenVerifier } from './token-verifier.js';

const newVerifier = () => new TokenVerifier(Buffer.from(JWT_SECRET));

describe('TokenVerifier', () => {
  it('a remembered token is in force from nbf until just before exp', async () => {
    const verifier = newVerifier();
    const token = signJwt({ nbf: 100, exp: 200 });
    await verifier.verify(token);
    const clock = jest.spyOn(Date, 'now');
    const inForceAt = (ms) => (clock.mockReturnValue(ms), isInForce(verifier.recall(token)));
    expect([99_999, 100_000, 199_999, 200_000].map(inForceAt)).toStrictEqual([false, true, true, false]);
  });

  it('only good tokens are remembered, and only so many', async () => {
    const verifier = newVerifier();
    const forged = signJwt({}, { secret: 'other' });
    expect([await verifier.verify(forged), verifier.recall(forged)]).toStrictEqual([undefined, undefined]);
    const tokens = Array.from({ length: 300 }, (_, id) => signJwt({ id, filler: 'x'.repeat(10_000) }));
    for (const token of tokens) await verifier.verify(token);
    expect(verifier.recall(tokens[0])).toBeUndefined();
    expect(verifier.recall(tokens[299]).claims.get('id').value).toBe(299);
  });

  it('shows nothing when it is printed', () => {
    expect(inspect(newVerifier(), { showHidden: true })).toBe('TokenVerifier {}');
  });
});
