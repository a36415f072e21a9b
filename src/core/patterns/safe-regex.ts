import { createRequire } from 'node:module';
import { createContext, Script } from 'node:vm';
import type * as Re2 from 're2js';

const BACKTRACKING_LIMIT_MS = 100;

export interface SafeRegex {
  /** Whether the whole text matches. */
  matches(text: string): boolean;
  /** `replacement` is Java's: `$1`, `${name}`, and a backslash before a literal character. */
  replaceAll(text: string, replacement: string): string;
}

interface Found {
  readonly start: number;
  readonly end: number;
  group(key: number | string): string | null | undefined;
}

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
      while (matcher.find()) yield { start: matcher.start(), end: matcher.end(), group: (key) => matcher.group(key) };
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
export const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

function backtrackingEngine(source: string): Engine {
  const [leading = '', letters = ''] = /^\(\?([imsu]+)\)/.exec(source) ?? [];
  const body = source
    .slice(leading.length)
    .replace(/\\Q(.*?)(?:\\E|$)|\\(.)/gs, (all, quoted?: string, letter?: string) =>
      quoted === undefined ? (ANCHORS[letter!] ?? all) : escapeRegex(quoted),
    );
  const flags = [...new Set(letters.replace('u', ''))].join('') + (/\\p\{/i.test(body) ? 'u' : '');
  const anywhere = new RegExp(body, `${flags}g`);
  const whole = new RegExp(`${ANCHORS.A}(?:${body})${ANCHORS.z}`, flags);
  return {
    groupCount: new RegExp(`|${body}`, flags).exec('')!.length - 1,
    matches: (text) => withinLimit(() => whole.test(text)),
    findAll: (text) =>
      withinLimit(() => [...text.matchAll(anywhere)]).map((found) => ({
        start: found.index,
        end: found.index + found[0].length,
        group: (key) => (typeof key === 'number' ? found[key] : found.groups?.[key]),
      })),
  };
}

function expand(replacement: string, found: Found, groupCount: number): string {
  return replacement.replace(
    /\\(.)|\$(\d+)|\$\{(\w+)\}/gs,
    (_all, literal?: string, digits?: string, name?: string) => {
      if (digits === undefined) return literal ?? found.group(name!) ?? '';
      // Java takes as many digits as still name a group.
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= groupCount) length++;
      const index = Number(digits.slice(0, length));
      if (index > groupCount) throw new Error(`the replacement uses group ${index}, which the regex does not have`);
      return (found.group(index) ?? '') + digits.slice(length);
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
    replaceAll(text, replacement) {
      let result = '';
      let done = 0;
      for (const found of engine.findAll(text)) {
        result += text.slice(done, found.start) + expand(replacement, found, engine.groupCount);
        done = found.end;
      }
      return result + text.slice(done);
    },
  };
}
