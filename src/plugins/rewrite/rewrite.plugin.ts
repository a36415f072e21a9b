import { badRequest } from '../../core/errors/gateway-error.js';
import { isBlank } from '../../core/model/fields.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { compileRewriter } from './path-rewriter.js';

/** A capture can make one: `/v(.*)` to `/files/$1` on `/v../secret`. Some servers also end a segment at `;` or `\`. */
const DOT_SEGMENT = /(^|[/\\]|%2f|%5c)(\.|%2e){1,2}([/\\;]|%2f|%5c|%3b|$)/i;
const ESCAPES_TARGET = badRequest('The rewritten path has a dot segment');

export const rewritePlugin = () =>
  definePlugin({
    name: 'rewrite',
    order: 90,
    pure: true,
    compileRule(handle) {
      const [regex, replace] = [handle.text('regex'), handle.text('replace')];
      if (isBlank(regex) || isBlank(replace)) return undefined;
      return {
        rewrite: compileRewriter(regex, replace),
        share: handle.number('percentage', 100) / 100,
        movesMetadata: handle.flag('rewriteMetaData', false),
      };
    },
    onRequest(exchange, { rule }) {
      if (!rule || Math.random() >= rule.share) return undefined;
      const { rewriteContextPath } = exchange;
      const result = rule.rewrite(rewriteContextPath ? rewriteContextPath + exchange.forwardPath : exchange.path);
      if (result === '') return undefined;

      const queryAt = result.indexOf('?');
      const target = queryAt < 0 ? result : result.slice(0, queryAt);
      if (DOT_SEGMENT.test(target)) return ESCAPES_TARGET;
      const path = target.startsWith('/') ? target : `/${target}`;
      exchange.forwardPath = path;
      if (queryAt >= 0) exchange.query = [result.slice(queryAt + 1), exchange.query].filter(Boolean).join('&');
      if (rewriteContextPath) exchange.matchPath = rewriteContextPath + path;
      if (rule.movesMetadata) exchange.useMetadataOf((rewriteContextPath || exchange.contextPath) + path);
      return undefined;
    },
  });
