import { badRequest, internalError, messageOf } from '../../core/errors/gateway-error.js';
import { FieldError } from '../../core/model/fields.js';
import { compileRegex, escapeRegex } from '../../core/patterns/safe-regex.js';
import { encodeComponent } from '../shared/url-encoding.js';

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

export function compileRewriter(regex: string, replace: string): (path: string) => string {
  const sendable = replace.trim().replace(/[^\x21-\x7e]+|#/g, encodeComponent);
  const [source, replacement] = VARIABLE.test(sendable) ? fromTemplates(regex, sendable) : [regex, sendable];
  try {
    const compiled = compileRegex(source);
    return (path) => compiled.replaceAll(path, replacement);
  } catch (error) {
    throw badRequest(messageOf(error));
  }
}
