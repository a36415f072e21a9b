import { ConfigGroup, Text } from '../decorators.js';

export const DEFAULT_NAMESPACE = '649330b6-c2d7-4edc-be8e-8a54df9eb385';

@ConfigGroup('shenyu', 'Which admin namespace the gateway follows.')
export class NamespaceConfig {
  @Text({ doc: 'The id of the admin namespace whose configuration this gateway runs. Admin 2.6.1 has no namespaces.' })
  namespace = DEFAULT_NAMESPACE;
}
