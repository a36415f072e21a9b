import { Choice, ConfigGroup } from '../config/index.js';
import { type LogLevel, SpringLoggingConfig } from './spring-logging.config.js';

@ConfigGroup('yugate.log', 'The log, which goes to standard output.')
export class LogConfig {
  @Choice(['debug', 'info', 'warn', 'error', 'off'], {
    doc: "Entries below this level are not written. When it is not set, Spring's `logging.level` applies.",
    fallback: (get) => get(SpringLoggingConfig).gatewayLevel(),
  })
  level: LogLevel = 'info';

  @Choice(['auto', 'json', 'text'], {
    doc: '`json` writes one JSON object for each entry, and `text` one line. `auto` is text in a terminal and JSON elsewhere. In a terminal, text is short and coloured.',
  })
  format: 'auto' | 'json' | 'text' = 'auto';
}
