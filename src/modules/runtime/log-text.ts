import { printable } from '../../common/text/printable.js';

/** A plugin may name a field `time`, `level` or `msg`, and give it any value, which then replaces pino's own. */
type Entry = Record<string, unknown>;

/** Turns one of pino's JSON lines into the line that is written. */
export type LineFormat = (json: string) => string;

const DIM = 2;
const COLOURS = new Map<unknown, number>(Object.entries({ debug: 34, info: 32, warn: 33, error: 31 }));
/** Needs no quotes to be told from the next field. */
const ONE_WORD = /^[^\s"=]+$/;

const labelOf = (level: unknown) => String(level).toUpperCase().padEnd(5);

/** Follows no-color.org and force-color.org. As in Node, `FORCE_COLOR` wins, and its `0` or `false` means no colour. */
export function usesColour({ FORCE_COLOR, NO_COLOR, TERM }: NodeJS.ProcessEnv, isTerminal: boolean): boolean {
  if (FORCE_COLOR) return !['0', 'false'].includes(FORCE_COLOR);
  return isTerminal && !NO_COLOR && TERM !== 'dumb';
}

/** For files and pipes: the whole time, and each field as JSON. */
export const plainText: LineFormat = (json) => {
  const { time, level, msg, pid: _pid, ...fields } = JSON.parse(json) as Entry;
  const rest = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  return `${printable(`${String(time)} ${labelOf(level)} ${String(msg)}${rest.join('')}`)}\n`;
};

/** For a person who is watching: the local time of day, and the fields in the background. */
export function shortText(isColoured: boolean): LineFormat {
  // Control characters are escaped before any colour is added, so nobody's text can forge an entry or drive the terminal.
  const paint = (code: number | undefined, text: string) =>
    isColoured && code && text ? `\x1b[${code}m${printable(text)}\x1b[0m` : printable(text);
  const shown = (value: unknown) => (typeof value === 'string' && ONE_WORD.test(value) ? value : JSON.stringify(value));

  return (json) => {
    const { time: _time, level, msg, pid: _pid, ...fields } = JSON.parse(json) as Entry;
    const clock = new Date().toTimeString().slice(0, 8);
    const rest = Object.entries(fields).map(([name, value]) => ` ${name}=${shown(value)}`);
    const label = paint(COLOURS.get(level), labelOf(level));
    return `${paint(DIM, clock)} ${label} ${printable(String(msg))}${paint(DIM, rest.join(''))}\n`;
  };
}
