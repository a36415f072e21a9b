import { PassThrough } from 'node:stream';
import { Overflow, OVERFLOW_SIZE } from './overflow.js';
import { refuseConnection } from './refusals.js';

const destroyedOf = (sockets) => sockets.flatMap(({ destroyed }, index) => (destroyed ? index : []));

describe('connections past the limit', () => {
  it('are held up to a bound, and the oldest make room', () => {
    const onUnanswered = jest.fn();
    const overflow = new Overflow(true, onUnanswered);
    const sockets = Array.from({ length: OVERFLOW_SIZE + 2 }, () => new PassThrough());

    for (const socket of sockets) overflow.add(socket);

    expect(destroyedOf(sockets)).toStrictEqual([0, 1]);
    expect(onUnanswered).toHaveBeenCalledTimes(2);
    overflow.destroy();
  });

  it('linger after their refusal up to a bound', () => {
    const sockets = Array.from({ length: 1026 }, () => new PassThrough());

    for (const socket of sockets) refuseConnection(socket, false);

    expect(destroyedOf(sockets)).toStrictEqual([0, 1]);
  });
});
