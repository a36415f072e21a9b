import { closingBrace } from '../../../common/text/closing-brace.js';
import { isObject } from '../../../core/model/fields.js';
import type { Environment } from '../../config/index.js';
import { MAX_CHARACTERS } from './document.js';
import type { Finding, Path } from './findings.js';

const MAX_NESTING = 8;

function expand(
  text: string,
  lookUp: (name: string) => string | undefined,
  onMissing: (name: string) => void,
  nesting = 0,
): string {
  const start = /\$\$\{|\$\{([A-Z_][A-Z0-9_]*)(?=[:}])/g;
  let result = '';
  let from = 0;
  for (let match = start.exec(text); match && nesting < MAX_NESTING; match = start.exec(text)) {
    const [opening, name] = match;
    const end = name ? closingBrace(text, match.index + 1) : match.index + 2;
    if (end < 0) break;
    const rest = text.slice(match.index + opening.length, end);
    const value = name
      ? (lookUp(name) ?? (rest ? expand(rest.slice(1), lookUp, onMissing, nesting + 1) : undefined))
      : '${';
    if (value === undefined) onMissing(name ?? '');
    result += text.slice(from, match.index) + (value ?? '');
    from = start.lastIndex = end + 1;
  }
  return result + text.slice(from);
}

/** Expands `${NAME}` and `${NAME:default}` in keys and values. Lower-case names are left, and `$${` is a literal `${`. */
export function expandVariables(document: unknown, env: Environment, faults: Finding[]): unknown {
  let addedCharacters = 0;

  function expandAt(value: unknown, path: Path): unknown {
    if (typeof value === 'string') {
      if (!value.includes('${')) return value;
      const lookUp = (name: string) => {
        addedCharacters += env[name]?.length ?? 0;
        return addedCharacters > MAX_CHARACTERS ? '' : env[name];
      };
      return expand(value, lookUp, (name) =>
        faults.push({ path, message: `needs the environment variable ${name}, which is not set` }),
      );
    }
    if (Array.isArray(value)) return value.map((item, index) => expandAt(item, [...path, index]));
    if (!isObject(value)) return value;
    const entries = Object.entries(value).map((entry) => entry.map((side) => expandAt(side, [...path, entry[0]])));
    return Object.fromEntries(entries) as unknown;
  }

  const expanded = expandAt(document, []);
  if (addedCharacters > MAX_CHARACTERS) {
    faults.push({ path: [], message: `takes more than ${MAX_CHARACTERS} characters from environment variables` });
  }
  return expanded;
}
