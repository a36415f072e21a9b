import type { KeyFinding } from '../../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, List, Section, Size, Text } from '../decorators.js';
import { regexFaults } from '../regex-faults.js';
import { ServerSslConfig } from './server-ssl.config.js';

export class CompressionConfig implements ChecksItself {
  @Bool({ doc: 'Compresses proxied responses with gzip for clients that accept it.' })
  enabled = false;

  @Size({ doc: 'A response whose `Content-Length` is smaller than this is not compressed.' })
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

  @List({ doc: 'Regular expressions. A client whose whole `User-Agent` matches one gets no compression.' })
  excludedUserAgents: string[] = [];

  check(): KeyFinding[] {
    return this.excludedUserAgents.flatMap((source) => regexFaults('excludedUserAgents', source));
  }
}

@ConfigGroup('server', 'Where the gateway listens.')
export class ServerConfig {
  @Int({
    max: 65_535,
    doc: "The main port, which serves proxied traffic and the gateway's own endpoints. 0 takes any free port.",
  })
  port = 9195;

  @Text({ doc: 'The address that the main port binds. Absent, it binds every interface.' })
  address?: string;

  @Section(ServerSslConfig, { doc: 'HTTPS.' })
  ssl = new ServerSslConfig();

  @Section(CompressionConfig, { doc: 'Compression of responses.' })
  compression = new CompressionConfig();
}
