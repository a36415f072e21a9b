import { ChunkList } from './chunk-list.js';

describe('ChunkList', () => {
  it('holds a body that comes a byte at a time in about twice its size, and in order', () => {
    const body = Buffer.from(Array.from({ length: 50_000 }, (_, i) => i % 251));
    const list = new ChunkList();
    let worstExcess = 0;
    for (let i = 0; i < body.length; i++) {
      list.push(body.subarray(i, i + 1));
      worstExcess = Math.max(worstExcess, list.cost - 2 * list.length);
    }

    expect(worstExcess).toBeLessThanOrEqual(4096);
    expect(list.join().equals(body)).toBe(true);
    expect(list.cost).toBe(body.length);
  });
});
