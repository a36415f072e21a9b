import { checkAddresses } from '../../../common/control-plane/addresses.js';
import type { KeyFinding } from '../../../common/key-finding.js';
import { type ChecksItself, ConfigGroup, List, Text } from '../../config/index.js';

const noEffect = 'Only admin, which writes through the portal, needs it.';

@ConfigGroup('shenyu.sync.apollo', 'Sync from Apollo.')
export class ApolloSyncConfig implements ChecksItself {
  @List({ doc: 'The meta servers, as `http://host:8080`. Setting this turns the source on.' })
  meta: string[] = [];

  @Text({ doc: 'The application that admin publishes to. Required.' })
  appId?: string;

  @Text({ doc: 'The Apollo cluster.' })
  clusterName = 'default';

  @Text({ doc: 'The Apollo namespace.' })
  namespace = 'application';

  @Text({ doc: 'The secret that signs each call, if the application has one.', secret: true })
  accessKey?: string;

  @Text({ doc: 'The Apollo environment.', noEffect: 'The meta server decides the environment.' })
  env?: string;

  @Text({ doc: 'The address of the portal.', noEffect })
  portalUrl?: string;

  @Text({ doc: "The token of the portal's API.", secret: true, noEffect })
  token?: string;

  @Text({ doc: 'The portal user that admin writes as.', noEffect })
  operatorUser?: string;

  check(): KeyFinding[] {
    const findings = checkAddresses('meta', this.meta);
    if (this.meta.length > 0 && !this.appId) findings.push({ key: 'appId', message: 'is required when meta is set' });
    return findings;
  }
}
