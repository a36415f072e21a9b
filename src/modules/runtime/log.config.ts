import { Choice, ConfigGroup } from '../config/index.js';

@ConfigGroup('yugate.log', 'The log, on standard output.')
export class LogConfig {
  @Choice(['debug', 'info', 'warn', 'error'], { doc: 'The least level that is written.' })
  level: 'debug' | 'info' | 'warn' | 'error' = 'info';

  @Choice(['auto', 'json', 'text'], {
    doc: 'One JSON object or one line of text for each entry; `auto` is text on a terminal.',
  })
  format: 'auto' | 'json' | 'text' = 'auto';
}
