import { decodeEscapes } from '../paths/path-text.js';
import { compileRegex, escapeRegex, type SafeRegex } from './safe-regex.js';

/** A quotation, a run of URL escapes, a backslash with its character, or a character class. */
const TOKEN = /(\\Q.*?(?:\\E|$))|((?:\\?%[\da-fA-F]{2})+[\da-fA-F]{0,2})|\\.|\[(?:\\.|[^\]\\])*\]/gs;

/**
 * Whether a pattern in plain ASCII speaks of the escapes themselves, as `[\w%]+` and `\S+` do. It was written for the
 * path as it is sent, and the decoded one may not match it.
 */
export const isAboutEscapes = (pattern: string): boolean =>
  /%(?![\da-fA-F]{2})|\\S/.test(pattern) && /^[ -~]*$/.test(pattern);

/** A regex for decoded paths. Outside a character class, `%20` stands for a space and `%2E` for a literal dot. */
export function compilePathRegex(source: string): SafeRegex {
  return compileRegex(
    source.replace(TOKEN, (token, quotation?: string, escapes?: string) => {
      if (quotation !== undefined) return decodeEscapes(quotation);
      return escapes === undefined ? token : escapeRegex(decodeEscapes(escapes.replaceAll('\\', '')));
    }),
  );
}
