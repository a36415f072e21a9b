import type { KeyFinding } from '../../../common/key-finding.js';
import { Bool, type CheckContext, type ChecksItself, ConfigGroup, Int, Section, Text } from '../decorators.js';
import { ServerConfig } from './server.config.js';

/** Where the status, the console and the dumps are served. */
export type ManagementPlacement = 'mainPort' | 'ownPort' | 'off';

export class ManagementSslConfig {
  @Bool({
    lenient: true,
    doc: 'The management port speaks HTTPS when `server.ssl` is on, with the same certificate. False keeps it on plain HTTP.',
  })
  enabled?: boolean;
}

@ConfigGroup(
  'management.server',
  "Spring Boot's settings for a second port, which serves operators and proxies nothing.",
)
export class ManagementServerConfig implements ChecksItself {
  @Int({
    lenient: true,
    min: -1,
    max: 65_535,
    doc: 'Moves the status, the console and the dumps to this port, which also answers health probes. 0 takes any free port, and -1 turns those endpoints off. Absent, they are on `server.port`.',
  })
  port?: number;

  @Text({
    lenient: true,
    doc: 'The address that the management port binds. Absent, it binds every interface, whatever `server.address` is.',
  })
  address?: string;

  @Section(ManagementSslConfig, { doc: 'HTTPS on the management port.' })
  ssl = new ManagementSslConfig();

  placement(server: ServerConfig): ManagementPlacement {
    const { port } = this;
    if (port === undefined || (port !== 0 && port === server.port)) return 'mainPort';
    return port < 0 ? 'off' : 'ownPort';
  }

  /** As in Spring, the management port inherits `server.ssl`, but not ShenYu's SNI settings. */
  servesTls(server: ServerConfig): boolean {
    return server.ssl.isOn() && this.ssl.enabled !== false;
  }

  check(context: CheckContext): KeyFinding[] {
    const server = context.get(ServerConfig);
    if (this.placement(server) !== 'ownPort') {
      const message = 'has no effect unless management.server.port names a port other than server.port';
      const given = Object.entries({ address: this.address, 'ssl.enabled': this.ssl.enabled });
      return given.flatMap(([key, value]) => (value === undefined ? [] : { key, message, warning: true }));
    }
    if (!this.ssl.enabled || this.servesTls(server)) return [];
    const message =
      'has no effect, and the management port speaks plain HTTP: its certificate can only come from server.ssl';
    return [{ key: 'ssl.enabled', message, warning: true }];
  }
}
