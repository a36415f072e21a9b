import { isBlank } from '../../core/model/fields.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { compileRewriter } from './path-rewriter.js';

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
      const path = target.startsWith('/') ? target : `/${target}`;
      exchange.forwardPath = path;
      if (queryAt >= 0) exchange.query = [result.slice(queryAt + 1), exchange.query].filter(Boolean).join('&');
      if (rewriteContextPath) exchange.matchPath = rewriteContextPath + path;
      if (rule.movesMetadata) exchange.useMetadataOf((rewriteContextPath || exchange.contextPath) + path);
      return undefined;
    },
  });
