import { badRequest, internalError, messageOf } from '../../core/errors/gateway-error.js';
import { escapeForPath } from '../../core/exchange/url-encoding.js';
import { FieldError } from '../../core/model/fields.js';
import { pathText, spellingOf } from '../../core/paths/path-text.js';
import { compilePathRegex, isAboutEscapes } from '../../core/patterns/path-regex.js';
import { compileRegex, escapeRegex } from '../../core/patterns/safe-regex.js';

/** `{name}`, but not Java's reference to a named group, `${name}`. */
const VARIABLE = /(?<!\$)\{([^{}]*)\}/;

/** `/a/{id}` to `/b/{id}`, as a regex and its replacement. A variable is one segment; one at the end takes the rest. */
function fromTemplates(pattern: string, template: string): [regex: string, replacement: string] {
  // Splitting leaves literal text at the even places and names at the odd ones.
  const parts = pattern.split(VARIABLE);
  const names = parts.filter((_, i) => i % 2 === 1);
  const regex = parts.map((part, i) => {
    if (i % 2 === 0) return escapeRegex(part);
    return i === parts.length - 2 && parts.at(-1) === '' ? '(.+)' : '([^/]+)';
  });
  const replacement = template.split(VARIABLE).map((part, i) => {
    if (i % 2 === 0) return part.replace(/[\\$\d]/g, '\\$&');
    if (!names.includes(part)) throw internalError(new FieldError(`replace uses {${part}}, which regex does not have`));
    return `$${names.indexOf(part) + 1}`;
  });
  return [`^${regex.join('')}$`, replacement.join('')];
}

/** The regex reads the decoded path, and what the result takes over from the path keeps the client's escapes. */
export function compileRewriter(regex: string, replace: string): (path: string) => string {
  const sendable = escapeForPath(replace.trim());
  const [source, replacement] = VARIABLE.test(sendable) ? fromTemplates(regex, sendable) : [regex, sendable];
  try {
    if (isAboutEscapes(source)) {
      const asSent = compileRegex(source);
      return (path) => asSent.replaceAll(path, replacement);
    }
    const compiled = compilePathRegex(source);
    return (path) => compiled.replaceAll(pathText(path), replacement, spellingOf(path));
  } catch (error) {
    throw badRequest(messageOf(error));
  }
}
