import { isContainer, type Json, JsonNumber, type JsonScalar } from './json.js';

interface Notation {
  readonly separator: string;
  key(name: string): string;
  scalar(value: JsonScalar): string;
}

interface OpenContainer {
  readonly entries: Iterator<[string | number, Json], undefined>;
  readonly closer: string;
  started: boolean;
}

const BATCH_PIECES = 1024;

/**
 * No library's writer would do: this one keeps its own stack, so that any depth can be written, it can be stopped at a
 * size limit, and it also writes Java's notation.
 */
function write(root: Json, notation: Notation, onGrowth?: (chars: number) => void): string {
  const open: OpenContainer[] = [];
  const begin = (value: Json): string => {
    if (!isContainer(value)) return notation.scalar(value);
    const isList = Array.isArray(value);
    open.push({ entries: value.entries(), closer: isList ? ']' : '}', started: false });
    return isList ? '[' : '{';
  };
  const advance = (container: OpenContainer): string => {
    const entry = container.entries.next().value;
    if (!entry) return open.pop()!.closer;
    const separator = container.started ? notation.separator : '';
    container.started = true;
    return separator + (typeof entry[0] === 'string' ? notation.key(entry[0]) : '') + begin(entry[1]);
  };

  // Joined in batches: `+=` would keep an object alive for each piece.
  const pieces: string[] = [];
  let text = '';
  for (let piece = begin(root); ; piece = advance(open[open.length - 1]!)) {
    onGrowth?.(piece.length);
    pieces.push(piece);
    if (open.length === 0) return text + pieces.join('');
    if (pieces.length === BATCH_PIECES) text += pieces.splice(0).join('');
  }
}

const COMPACT: Notation = {
  separator: ',',
  key: (name) => `${JSON.stringify(name)}:`,
  scalar: (value) => (value instanceof JsonNumber ? value.text : JSON.stringify(value)),
};

/** Compact JSON. `onGrowth` hears the length of each piece, and may throw to stop. */
export const writeJson = (value: Json, onGrowth?: (chars: number) => void): string => write(value, COMPACT, onGrowth);

/** As Java's `Double.toString`: always a fraction, and an exponent outside 0.001 to 10,000,000. */
export function javaDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  const [digits = '', exponent] = (size >= 1e-3 && size < 1e7 ? String(value) : value.toExponential()).split('e');
  return (digits.includes('.') ? digits : `${digits}.0`) + (exponent ? `E${Number(exponent)}` : '');
}

const JAVA: Notation = {
  separator: ', ',
  key: (name) => `${name}=`,
  scalar(value) {
    if (!(value instanceof JsonNumber)) return String(value);
    if (!value.isInteger) return javaDouble(value.value);
    return value.text === '-0' ? '0' : value.text;
  },
};

/** What Java prints for the parsed value: `x`, `null`, `[1, 2]`, `{a=1, b=x}`. */
export const javaText = (value: Json, onGrowth?: (chars: number) => void): string =>
  typeof value === 'string' ? value : write(value, JAVA, onGrowth);
