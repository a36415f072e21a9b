import type { KeyFinding } from '../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, TextMap } from '../config/index.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error' | 'off';

/** Logback has no FATAL, so Spring takes it for ERROR. YAML 1.1 reads a bare `off` as false, so Spring takes that too. */
const LEVELS = new Map<string, LogLevel>([
  ['all', 'debug'],
  ['trace', 'debug'],
  ['debug', 'debug'],
  ['info', 'info'],
  ['warn', 'warn'],
  ['error', 'error'],
  ['fatal', 'error'],
  ['off', 'off'],
  ['false', 'off'],
]);

/** The loggers that cover all of ShenYu's code, the narrowest first. */
const GATEWAY_LOGGERS = ['org.apache.shenyu', 'org.apache', 'org', 'root'];
/** ShenYu's own files name `bonuspoint` and `lottery`, but it has no such packages. */
const PART_OF_SHENYU = /^org\.apache\.shenyu\.(?!(bonuspoint|lottery)$)/;

@ConfigGroup('logging', "Spring Boot's log levels.")
export class SpringLoggingConfig implements ChecksItself {
  @TextMap({
    doc: 'The level of `org.apache.shenyu`, or else of `root`, applies when `yugate.log.level` is not set. Levels of other Java packages mean nothing here.',
    lenient: true,
  })
  level: Record<string, string> = {};

  gatewayLevel(): LogLevel | undefined {
    const levels = this.levelsByLogger();
    return GATEWAY_LOGGERS.map((logger) => levels.get(logger)).find(Boolean);
  }

  check(): KeyFinding[] {
    const inForce = this.gatewayLevel() ?? 'info';
    return [...this.levelsByLogger()].flatMap(([logger, level]) => {
      const warn = (message: string) => ({ key: `level.${logger}`, message, warning: true });
      if (GATEWAY_LOGGERS.includes(logger) && !level)
        return warn('is not one of trace, debug, info, warn, error, fatal and off, so it is ignored');
      if (PART_OF_SHENYU.test(logger) && level !== inForce)
        return warn('is ignored, because the whole gateway has one level; set yugate.log.level');
      return [];
    });
  }

  private levelsByLogger(): Map<string, LogLevel | undefined> {
    const levels = Object.entries(this.level);
    return new Map(levels.map(([logger, name]) => [logger.toLowerCase(), LEVELS.get(name.trim().toLowerCase())]));
  }
}
