import { unpad } from './rsa.js';

describe('unpad', () => {
  it('takes a block of RFC 8017 and no other', () => {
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
});
