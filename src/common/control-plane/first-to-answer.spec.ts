import { firstToAnswer, rotated } from './first-to-answer.js';

describe('firstToAnswer', () => {
  it('passes over a hung member and ends it, keeps the winner, and never opens the rest', async () => {
    const attempt = new AbortController();
    const signals = {};
    const winner = await firstToAnswer(rotated(['spare', 'hung', 'well'], 4), attempt.signal, (member, signal) => {
      signals[member] = signal;
      return member === 'hung' ? new Promise(() => {}) : Promise.resolve(member);
    });
    expect(winner).toBe('well');
    expect(signals).toStrictEqual({ hung: expect.anything(), well: expect.anything() });
    expect([signals.hung.aborted, signals.well.aborted]).toStrictEqual([true, false]);
    attempt.abort();
    expect(signals.well.aborted).toBe(true);
  });

  it("throws the first member's error when all fail", async () => {
    const open = (member) => Promise.reject(new Error(`${member} refused`));
    await expect(firstToAnswer(['a', 'b'], new AbortController().signal, open)).rejects.toThrow('a refused');
  });
});
