import type { Logger } from '../../core/plugin/logger.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { ExchangeRecord } from './exchange-record.js';
import { compileKeywords, MASK_FIELDS } from './masker.js';

export function loggingConsolePlugin() {
  let log: Logger;
  return definePlugin({
    name: 'loggingConsole',
    order: 160,
    setup(context) {
      log = context.log;
    },
    fields: { config: {}, rule: MASK_FIELDS },
    compileRule: compileKeywords,
    onRequest(exchange, { rule: keywords }) {
      const record = new ExchangeRecord(exchange);
      exchange.onEnd((result) => log.info(record.entry(result, keywords)));
    },
  });
}
