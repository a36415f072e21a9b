import { badRequest, internalError } from '../../core/errors/gateway-error.js';
import { escapeForPath } from '../../core/exchange/url-encoding.js';
import { decodeEscapes, pathText, spellingOf } from '../../core/paths/path-text.js';
import { collapseSlashes } from '../../core/paths/request-path.js';
import { definePlugin } from '../../core/plugin/plugin.js';

const TOO_SHORT = internalError(new Error('the path is shorter than the contextPath of its rule'));
/** `/shop;x/admin` or `/shopadmin` would otherwise reach `/admin` past a guard on `/shop/admin`. */
const SPLIT_SEGMENT = badRequest('The context path ends inside a path segment');

export const contextPathPlugin = () =>
  definePlugin({
    name: 'contextPath',
    order: 80,
    pure: true,
    compileRule: (handle) => ({
      contextPath: escapeForPath(handle.text('contextPath').trim()),
      contextText: decodeEscapes(handle.text('contextPath').trim()),
      addPrefix: escapeForPath(handle.text('addPrefix').trim()),
      movesTo: escapeForPath(handle.text('rewriteContextPath').trim()),
      share: handle.number('percentage', 100) / 100,
      /** Yugate's own: later plugins go on matching the path as it was sent. */
      keepsMatchPath: handle.flag('keepMatchPath', false),
    }),
    onRequest(exchange, { rule: { contextPath, contextText, addPrefix, movesTo, share, keepsMatchPath } }) {
      const path = pathText(exchange.path).startsWith(contextText) ? exchange.path : collapseSlashes(exchange.path);
      const text = pathText(path);
      if (text.length < contextText.length) throw TOO_SHORT;
      const rest = contextPath === '' ? '' : spellingOf(path)(contextText.length);
      if (rest !== '' && rest[0] !== '/' && !contextPath.endsWith('/')) return SPLIT_SEGMENT;

      const forwardPath = addPrefix === '' && contextPath !== '' ? rest : addPrefix + (rest || path);
      exchange.forwardPath = forwardPath;
      exchange.contextPath = contextPath;
      if (movesTo !== '' && Math.random() < share) {
        exchange.rewriteContextPath = movesTo;
        exchange.matchPath = movesTo + forwardPath;
        exchange.useMetadataOf(exchange.matchPath);
      } else if (!keepsMatchPath && (addPrefix !== '' || !text.startsWith(contextText))) {
        exchange.matchPath = contextPath + forwardPath;
      }
      return undefined;
    },
  });
