import type { KeyFinding } from '../../common/key-finding.js';
import { type CheckContext, type ChecksItself, Choice, ConfigGroup, Duration, Int } from '../config/index.js';

@ConfigGroup('server', "Spring Boot's setting for how the gateway stops.")
export class ShutdownModeConfig {
  @Choice(['graceful', 'immediate'], {
    lenient: true,
    doc: '`immediate` makes 0 the default of both times under `yugate.drain`, so SIGTERM cuts running requests off.',
  })
  shutdown: 'graceful' | 'immediate' = 'graceful';
}

@ConfigGroup('spring.lifecycle', "Spring Boot's time limit for stopping.")
export class ShutdownTimeoutConfig {
  @Duration({
    lenient: true,
    doc: 'The time that running requests have to finish, such as `30s`, unless `yugate.drain.timeoutMs` is set.',
  })
  timeoutPerShutdownPhase?: number;
}

const isImmediate = (get: CheckContext['get']) => get(ShutdownModeConfig).shutdown === 'immediate';

@ConfigGroup('yugate.drain', 'How the gateway stops.')
export class DrainConfig implements ChecksItself {
  @Int({
    fallback: (get) => (isImmediate(get) ? 0 : undefined),
    doc: 'After SIGTERM, the time in ms for which the readiness probe fails while new requests are still served, so that load balancers can notice.',
  })
  delayMs = 5000;

  @Int({
    fallback: (get) => (isImmediate(get) ? 0 : get(ShutdownTimeoutConfig).timeoutPerShutdownPhase),
    doc: 'After the delay, the time in ms that running requests and websockets have to finish. Plugins get what is left of it to clean up.',
  })
  timeoutMs = 20_000;

  /** Names each of Spring's keys whose value is not the one in force. */
  check({ get }: CheckContext): KeyFinding[] {
    const findings: KeyFinding[] = [];
    const warn = (prefix: string, key: string, message: string) =>
      findings.push({ prefix, key, message, warning: true });
    if (isImmediate(get)) {
      const winners = (['delayMs', 'timeoutMs'] as const).filter((key) => this[key] > 0);
      for (const key of winners) warn('server', 'shutdown', `immediate is overruled by yugate.drain.${key}`);
    }
    const { timeoutPerShutdownPhase = this.timeoutMs } = get(ShutdownTimeoutConfig);
    if (timeoutPerShutdownPhase !== this.timeoutMs) {
      const winner = isImmediate(get) && this.timeoutMs === 0 ? 'server.shutdown' : 'yugate.drain.timeoutMs';
      warn('spring.lifecycle', 'timeoutPerShutdownPhase', `is overruled by ${winner}`);
    }
    return findings;
  }
}
