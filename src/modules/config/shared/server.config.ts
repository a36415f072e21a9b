import type { KeyFinding } from '../../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, List, Section, Size, Text } from '../decorators.js';
import { regexFaults } from '../regex-faults.js';
import { ServerSslConfig } from './server-ssl.config.js';

export class CompressionConfig implements ChecksItself {
  @Bool({ doc: 'Compresses proxied responses with gzip for clients that accept it.' })
  enabled = false;

  @Size({ doc: 'A response that declares fewer bytes than this is left as it is.' })
  minResponseSize = 2048;

  @List({ doc: 'The media types that are compressed; `text/*` names a whole family.' })
  mimeTypes = [
    'text/html',
    'text/xml',
    'text/plain',
    'text/css',
    'text/javascript',
    'application/javascript',
    'application/json',
    'application/xml',
  ];

  @List({ doc: 'Regular expressions for the whole `User-Agent` of clients that never get compression.' })
  excludedUserAgents: string[] = [];

  check(): KeyFinding[] {
    return this.excludedUserAgents.flatMap((source) => regexFaults('excludedUserAgents', source));
  }
}

@ConfigGroup('server', 'Where the gateway listens.')
export class ServerConfig {
  @Int({ max: 65_535, doc: 'The port for proxied traffic and the own endpoints; 0 takes any free one.' })
  port = 9195;

  @Text({ doc: 'The address to bind. Absent, every interface.' })
  address?: string;

  @Section(ServerSslConfig, { doc: 'HTTPS.' })
  ssl = new ServerSslConfig();

  @Section(CompressionConfig, { doc: 'Compression of responses.' })
  compression = new CompressionConfig();
}
