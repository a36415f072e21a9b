import { isBlank } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { compileRewriter } from './path-rewriter.js';

const RULE = {
  regex: {
    kind: 'text',
    required: true,
    about: 'A regular expression to find in the path, or a template such as `/shop/{id}`.',
  },
  replace: {
    kind: 'text',
    required: true,
    about: "What each match becomes. `$1` is the first group, and `{id}` is a template's variable.",
  },
  percentage: {
    kind: 'number',
    default: 100,
    about: 'The percentage of the requests that are rewritten, chosen at random.',
  },
  rewriteMetaData: {
    kind: 'flag',
    default: false,
    about: "Whether the request's metadata is looked up again for the new path.",
  },
} as const satisfies HandleFields;

export const rewritePlugin = () =>
  definePlugin({
    name: 'rewrite',
    order: 90,
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule(fields) {
      const handle = new Handle(fields, RULE);
      const [regex, replace] = [handle.text('regex'), handle.text('replace')];
      if (isBlank(regex) || isBlank(replace)) return undefined;
      return {
        rewrite: compileRewriter(regex, replace),
        share: handle.number('percentage') / 100,
        movesMetadata: handle.flag('rewriteMetaData'),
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
