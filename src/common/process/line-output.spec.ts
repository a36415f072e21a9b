import { once } from 'node:events';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { until } from '#test/support/net.js';
import { LineOutput, MAX_WAITING_BYTES } from './line-output.js';
import { relayLines } from './relay-lines.js';

/** An output that takes `room` more bytes, or throws while it is `broken`. */
function scene(room = Infinity) {
  const sink = { room, broken: false, text: '' };
  const output = new LineOutput((bytes) => {
    if (sink.broken) throw new Error('ENOSPC');
    const taken = Math.min(sink.room, bytes.length);
    sink.room -= taken;
    sink.text += bytes.toString('latin1', 0, taken);
    return taken;
  });
  return { sink, output, write: (text: string) => output.write(Buffer.from(text)) };
}

async function relay(chunks: string[], output: LineOutput) {
  const input = Readable.from(chunks.map((chunk) => Buffer.from(chunk)));
  relayLines(input, output);
  await once(input, 'close');
}

describe('LineOutput', () => {
  it('finishes a line that was cut short before it writes the next, with no further call', async () => {
    const { sink, write } = scene(6);
    write('one\ntwo\n');
    sink.broken = true;
    write('three\n');
    expect(sink.text).toBe('one\ntw');

    Object.assign(sink, { broken: false, room: Infinity });

    await until(() => expect(sink.text).toBe('one\ntwo\nthree\n'));
  });

  it('drops and counts the lines past its bound, and keeps those before', async () => {
    const { sink, output, write } = scene(0);
    const filler = `${'x'.repeat(MAX_WAITING_BYTES - 3)}\n`;
    for (const text of [filler, 'b\nc\n', 'a\n', 'd\n']) write(text);

    sink.room = Infinity;
    await output.flushed();
    write('e\n');

    expect(output.droppedLines).toBe(3);
    expect(sink.text.slice(filler.length)).toBe('a\ne\n');
  });
});

describe('relayLines', () => {
  it('never mixes the lines of two inputs, wherever their chunks end', async () => {
    const chunksOf = (letter: string) => fc.array(fc.string({ unit: fc.constantFrom(letter, letter, '\n') }));
    const property = fc.asyncProperty(chunksOf('a'), chunksOf('b'), async (a, b) => {
      const { sink, output } = scene();
      const inputs = [a, b].map((chunks) => [...chunks, '\n']);

      await Promise.all(inputs.map((chunks) => relay(chunks, output)));

      const linesOf = (text: string) => text.split('\n').sort();
      expect(linesOf(sink.text)).toStrictEqual(linesOf(inputs.flat().join('')));
    });
    await fc.assert(property, { seed: 12 });
  });

  it('counts a line that is too long to keep, and one that never ends', async () => {
    const { sink, output } = scene();

    await relay(['first\nx', 'x'.repeat(MAX_WAITING_BYTES), 'x\nsecond\nunfini'], output);

    expect([sink.text, output.droppedLines]).toStrictEqual(['first\nsecond\n', 2]);
  });
});
