import { createRequire } from 'node:module';
import { createContext, Script } from 'node:vm';
import type * as Re2 from 're2js';

const BACKTRACKING_LIMIT_MS = 100;

export interface SafeRegex {
  /** Whether the whole text matches. */
  readonly matches: (text: string) => boolean;
  /**
   * `replacement` is Java's: `$1`, `${name}`, and a backslash before a literal character. What the result takes over
   * from `text` is asked of `slice`, which may spell it differently.
   */
  replaceAll(text: string, replacement: string, slice?: Slice): string;
}

type Slice = (start: number, end?: number) => string;

/** Where a group of one match starts and ends, the whole match being group 0. Undefined for one that took no part. */
type Found = (group: number | string) => readonly [start: number, end: number] | undefined;

interface Engine {
  readonly groupCount: number;
  readonly matches: (text: string) => boolean;
  findAll(text: string): Iterable<Found>;
}

let re2: typeof Re2 | undefined;

function linearEngine(source: string): Engine {
  re2 ??= createRequire(import.meta.url)('re2js') as typeof Re2;
  const regex = re2.RE2JS.compile(source);
  return {
    groupCount: regex.groupCount(),
    matches: (text) => regex.testExact(text),
    *findAll(text) {
      const matcher = regex.matcher(text);
      while (matcher.find())
        yield (key) => (matcher.start(key) < 0 ? undefined : [matcher.start(key), matcher.end(key)]);
    },
  };
}

let sandbox: { run?: () => unknown } | undefined;
const RUN = new Script('run()');

function withinLimit<T>(run: () => T): T {
  sandbox ??= createContext({});
  sandbox.run = run;
  try {
    return RUN.runInContext(sandbox, { timeout: BACKTRACKING_LIMIT_MS }) as T;
  } catch (cause) {
    throw new Error(`a regular expression ran for more than ${BACKTRACKING_LIMIT_MS} ms`, { cause });
  } finally {
    sandbox.run = undefined;
  }
}

const ANCHORS: Record<string, string> = { A: '(?<![^])', z: '(?![^])', Z: '(?=\\n?(?![^]))' };
/** A quotation, a backslash with its character, a character class, or a dot. */
const SYNTAX = /\\Q(.*?)(?:\\E|$)|\\(.)|\[(?:\\.|[^\]\\])*\]|\./gs;

export const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function backtrackingEngine(source: string): Engine {
  const leading = /^(?:\(\?[imsu]+\))*/.exec(source)![0];
  const body = source.slice(leading.length).replace(SYNTAX, (all, quoted?: string, letter?: string) => {
    if (quoted !== undefined) return escapeRegex(quoted);
    // V8's dot would also stop at U+2028 and U+2029, with which a client could slip past a `.*`.
    if (all === '.' && !leading.includes('s')) return '[^\\n]';
    return ANCHORS[letter ?? ''] ?? all;
  });
  const flags = [...new Set(leading.match(/[ims]/g))].join('') + (/\\p\{/i.test(body) ? 'u' : '');
  const anywhere = new RegExp(body, `${flags}dg`);
  const whole = new RegExp(`${ANCHORS.A}(?:${body})${ANCHORS.z}`, flags);
  return {
    groupCount: new RegExp(`|${body}`, flags).exec('')!.length - 1,
    matches: (text) => withinLimit(() => whole.test(text)),
    findAll: (text) =>
      withinLimit(() => [...text.matchAll(anywhere)]).map(
        ({ indices }): Found =>
          (key) =>
            typeof key === 'number' ? indices![key] : indices!.groups?.[key],
      ),
  };
}

function expand(replacement: string, found: Found, groupCount: number, slice: Slice): string {
  const group = (key: number | string) => slice(...(found(key) ?? [0, 0]));
  return replacement.replace(
    /\\(.)|\$(\d+)|\$\{(\w+)\}/gs,
    (_all, literal?: string, digits?: string, name?: string) => {
      if (digits === undefined) return literal ?? group(name!);
      // Java takes as many digits as still name a group.
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= groupCount) length++;
      const index = Number(digits.slice(0, length));
      if (index > groupCount) throw new Error(`the replacement uses group ${index}, which the regex does not have`);
      return group(index) + digits.slice(length);
    },
  );
}

let backtrackingCompiled = 0;

/** How many regexes have needed the backtracking engine. A rise across a compile step shows that it holds one. */
export const backtrackingCount = (): number => backtrackingCompiled;

function engineFor(source: string): Engine {
  try {
    return linearEngine(source);
  } catch {
    // Look-around and back-references are beyond RE2.
  }
  try {
    const engine = backtrackingEngine(source);
    backtrackingCompiled++;
    return engine;
  } catch (cause) {
    throw new SyntaxError('not a valid regular expression', { cause });
  }
}

/** Runs in linear time where RE2 takes the regex, and otherwise under a time limit, past which a call throws. */
export function compileRegex(source: string): SafeRegex {
  const engine = engineFor(source);
  return {
    matches: engine.matches,
    replaceAll(text, replacement, slice = (start, end) => text.slice(start, end)) {
      let result = '';
      let done = 0;
      for (const found of engine.findAll(text)) {
        const [start, end] = found(0)!;
        result += slice(done, start) + expand(replacement, found, engine.groupCount, slice);
        done = end;
      }
      return result + slice(done);
    },
  };
}
