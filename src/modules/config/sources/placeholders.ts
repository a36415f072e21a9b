import { closingBrace } from '../../../common/text/closing-brace.js';

/** A placeholder that cannot be expanded. The message holds no value. */
export class PlaceholderError extends Error {}

const MAX_LENGTH = 2 ** 20;
const MAX_STEPS = 1000;

/** What a name stands for. A `literal` text is not expanded in its turn. */
export type Lookup = (name: string) => { readonly text: string; readonly literal?: boolean } | undefined;

/** Expands `${name}` and `${name:default}`, nested ones too. `\${` is a literal `${`. */
export function expandPlaceholders(text: string, lookup: Lookup): string {
  let steps = 0;

  function resolve(body: string, pending: readonly string[]): string {
    if (++steps > MAX_STEPS) throw new PlaceholderError(`it needs more than ${MAX_STEPS} placeholders`);
    let colon = 0;
    for (; colon < body.length && body[colon] !== ':'; colon++) {
      if (body[colon] === '{') colon = closingBrace(body, colon);
    }
    const name = expand(body.slice(0, colon), pending);
    if (pending.includes(name)) throw new PlaceholderError(`\${${name}} refers to itself`);
    const found = lookup(name);
    if (found) return found.literal ? found.text : expand(found.text, [...pending, name]);
    if (colon < body.length) return expand(body.slice(colon + 1), pending);
    // Anything but a variable's or a key's name may be a piece of a password.
    const shown = /^[A-Z][A-Z0-9_]*$|^[a-z][\w-]*(\.[\w-]+)+$/.test(name) ? `\${${name}}` : 'a placeholder';
    throw new PlaceholderError(`${shown} is not set and has no default`);
  }

  function expand(source: string, pending: readonly string[]): string {
    let result = '';
    let from = 0;
    for (let start = source.indexOf('${'); start >= 0; start = source.indexOf('${', from)) {
      const escaped = source[start - 1] === '\\';
      const end = escaped ? start + 1 : closingBrace(source, start + 1);
      if (end < 0) break;
      if (escaped) result += `${source.slice(from, start - 1)}\${`;
      else result += source.slice(from, start) + resolve(source.slice(start + 2, end), pending);
      if (result.length > MAX_LENGTH) throw new PlaceholderError('it expands to more than 1 MiB');
      from = end + 1;
    }
    return result + source.slice(from);
  }

  return expand(text, []);
}
