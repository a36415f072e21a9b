import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, List, regexFaults, Section, Text } from '../config/index.js';

export class AllowedOriginConfig implements ChecksItself {
  @Text({ doc: 'What joins a prefix to the domain.' })
  spacer = '.';

  @Text({ doc: 'The domain of the allowed origins that `prefixes` name.' })
  domain = '';

  @List({ doc: "Allows the gateway's scheme + prefix + `spacer` + `domain`." })
  prefixes: string[] = [];

  @List({ doc: "Allowed origins. One without a scheme takes the gateway's; `*` allows any." })
  origins: string[] = [];

  @Text({ doc: 'Allows each origin that this regular expression matches as a whole.' })
  originRegex = '';

  check(): KeyFinding[] {
    return this.originRegex.trim() ? regexFaults('originRegex', this.originRegex.trim()) : [];
  }
}

@ConfigGroup('shenyu.cross', 'Cross-origin requests (CORS).')
export class CrossConfig {
  @Bool({ doc: 'Answers preflights and adds CORS headers.' })
  enabled = false;

  @List({ doc: "Request headers that are allowed beside ShenYu's built-in ten." })
  allowedHeaders: string[] = [];

  @List({ doc: 'The allowed methods.' })
  allowedMethods = ['*'];

  @Bool({ doc: 'Allows every origin, whatever `allowedOrigin` says.' })
  allowedAnyOrigin = false;

  @Section(AllowedOriginConfig, { doc: 'The allowed origins.' })
  allowedOrigin = new AllowedOriginConfig();

  @List({ doc: 'Response headers that scripts may read.' })
  allowedExpose: string[] = [];

  @Text({ doc: 'How long a browser may keep the answer to a preflight, in seconds.' })
  maxAge = '18000';

  @Bool({ doc: 'Lets browsers send cookies. Absent: true, but false where any origin is allowed.' })
  allowCredentials?: boolean;
}
