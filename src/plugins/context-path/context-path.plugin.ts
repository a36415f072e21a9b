import { badRequest, internalError } from '../../core/errors/gateway-error.js';
import type { Exchange } from '../../core/exchange/exchange.js';
import { withoutFinalSlashes } from '../../core/exchange/forwarded-prefix.js';
import { escapeForPath } from '../../core/exchange/url-encoding.js';
import { decodeEscapes, pathText, spellingOf } from '../../core/paths/path-text.js';
import { collapseSlashes, escapeBytes } from '../../core/paths/request-path.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { publicAddressOf } from './public-address.js';
import { RedirectRewriter } from './redirect-rewriter.js';

const RULE = {
  contextPath: { kind: 'text', about: 'The prefix to take off the path, such as `/shop`.' },
  addPrefix: { kind: 'text', about: 'A prefix to put in front of what is left of the path, such as `/v2`.' },
  rewriteRedirects: {
    kind: 'flag',
    default: false,
    about: "Maps the upstream's `Location` header and cookie paths back to the public ones. ShenYu has no such field.",
  },
  rewriteContextPath: {
    kind: 'text',
    about: 'Later plugins match as if the path began with this prefix, which moves the request to another selector.',
  },
  percentage: {
    kind: 'number',
    default: 100,
    about: 'The share of the requests, from 0 to 100, that `rewriteContextPath` applies to.',
  },
  keepMatchPath: {
    kind: 'flag',
    default: false,
    about:
      'Later plugins match the path as the client sent it, without `addPrefix`. ' +
      "The routes file's short form sets this. ShenYu has no such field.",
  },
  addPrefixed: { kind: 'flag', noEffect: true, about: 'shenyu-admin sends this field, and ShenYu ignores it too.' },
} as const satisfies HandleFields;

const TOO_SHORT = internalError(new Error('the path is shorter than the contextPath of its rule'));
/** `/shop;x/admin` or `/shopadmin` would otherwise reach `/admin` past a guard on `/shop/admin`. */
const SPLIT_SEGMENT = badRequest('The context path ends inside a path segment');

/** A path in the form that is safe to put in front of another, in a URL, a list of prefixes or a cookie's `Path`. */
const asPrefix = (path: string): string =>
  withoutFinalSlashes(collapseSlashes(`/${escapeBytes(path, /[^!-~]|["\\,;?<>]/g)}`));

function rewriteRedirectsOf(exchange: Exchange, addedPrefix: string): void {
  // It is read now, because later plugins may edit the headers for the upstream.
  const outer = publicAddressOf(exchange);
  exchange.onResponse(({ headers, upstream }) => {
    if (!upstream) return;
    const { endpoint, basePath } = upstream;
    const sentHost = exchange.preserveHost ? exchange.headers.getAll('host') : [];
    const scheme = endpoint.secure ? 'https' : 'http';
    const inner = { scheme, hosts: [endpoint.authority, ...sentHost], prefix: basePath + addedPrefix };
    new RedirectRewriter(inner, outer).rewrite(headers);
  });
}

export const contextPathPlugin = () =>
  definePlugin({
    name: 'contextPath',
    order: 80,
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule(fields) {
      const handle = new Handle(fields, RULE);
      const contextPath = escapeForPath(handle.text('contextPath').trim());
      return {
        contextPath,
        contextText: decodeEscapes(handle.text('contextPath').trim()),
        publicPrefix: asPrefix(contextPath),
        addPrefix: escapeForPath(handle.text('addPrefix').trim()),
        movesTo: escapeForPath(handle.text('rewriteContextPath').trim()),
        share: handle.number('percentage') / 100,
        keepsMatchPath: handle.flag('keepMatchPath'),
        rewritesRedirects: handle.flag('rewriteRedirects'),
      };
    },
    onRequest(exchange, { rule }) {
      const { contextPath, contextText, addPrefix, movesTo } = rule;
      const path = pathText(exchange.path).startsWith(contextText) ? exchange.path : collapseSlashes(exchange.path);
      const text = pathText(path);
      if (text.length < contextText.length) throw TOO_SHORT;
      const rest = contextPath === '' ? '' : spellingOf(path)(contextText.length);
      if (rest !== '' && rest[0] !== '/' && !contextPath.endsWith('/')) return SPLIT_SEGMENT;

      const forwardPath = addPrefix === '' && contextPath !== '' ? rest : addPrefix + (rest || path);
      // As in ShenYu, the prefix is taken off by its length, even where the path begins with something else.
      const hasPrefix = text.startsWith(contextText);
      exchange.forwardPath = forwardPath;
      exchange.contextPath = contextPath;
      exchange.strippedPrefix = hasPrefix ? rule.publicPrefix : asPrefix(spellingOf(path)(0, contextText.length));
      if (rule.rewritesRedirects) rewriteRedirectsOf(exchange, asPrefix(addPrefix));
      if (movesTo !== '' && Math.random() < rule.share) {
        exchange.rewriteContextPath = movesTo;
        exchange.matchPath = movesTo + forwardPath;
        exchange.useMetadataOf(exchange.matchPath);
      } else if (!rule.keepsMatchPath && (addPrefix !== '' || !hasPrefix)) {
        exchange.matchPath = contextPath + forwardPath;
      }
      return undefined;
    },
  });
