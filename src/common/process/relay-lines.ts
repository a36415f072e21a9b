import type { Readable } from 'node:stream';
import { type LineOutput, MAX_WAITING_BYTES, NEWLINE } from './line-output.js';

/** Passes on whole lines only, so that the lines of several inputs never mix. One that never ends counts as dropped. */
export function relayLines(input: Readable, output: LineOutput): void {
  let begun: Buffer[] = [];
  let begunBytes = 0;
  input.on('data', (chunk: Buffer) => {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) {
      const firstEnd = begunBytes > 0 ? chunk.indexOf(NEWLINE) + 1 : 0;
      if (begunBytes > MAX_WAITING_BYTES) output.droppedLines++;
      else if (firstEnd > 0) output.write(Buffer.concat([...begun, chunk.subarray(0, firstEnd)]));
      if (end > firstEnd) output.write(chunk.subarray(firstEnd, end));
      begun = [];
      begunBytes = 0;
    }
    begunBytes += chunk.length - end;
    if (end < chunk.length && begunBytes <= MAX_WAITING_BYTES) begun.push(chunk.subarray(end));
  });
  input.on('error', () => {});
  input.on('close', () => {
    if (begunBytes > 0) output.droppedLines++;
  });
}
