/** About what the objects behind one `Buffer` take. */
const CHUNK_OVERHEAD_BYTES = 256;
const FEW_CHUNKS = 16;

/** The pieces of a body. Tiny ones are joined, so that a body sent a byte at a time costs at most twice its size. */
export class ChunkList {
  chunks: Buffer[] = [];
  length = 0;

  /** The memory that it takes. */
  get cost(): number {
    return this.length + Math.max(0, this.chunks.length - 1) * CHUNK_OVERHEAD_BYTES;
  }

  push(chunk: Buffer): void {
    this.length += chunk.length;
    if ((this.chunks.push(chunk) - FEW_CHUNKS) * CHUNK_OVERHEAD_BYTES > this.length) this.join();
  }

  /** All the bytes in one piece, which takes the place of the others. */
  join(): Buffer {
    if (this.chunks.length !== 1) this.chunks = [Buffer.concat(this.chunks, this.length)];
    return this.chunks[0]!;
  }

  /** Empties the list, and gives what it held. */
  drain(): Buffer[] {
    this.length = 0;
    return this.chunks.splice(0);
  }
}
