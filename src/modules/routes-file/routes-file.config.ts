import { ConfigGroup, Int, Text } from '../config/index.js';

export const MAX_FILE_MIB = 32;

@ConfigGroup('yugate.routes', 'The routes file.')
export class RoutesFileConfig {
  @Text({ doc: 'A YAML or JSON file of routes, relative to the config file.' })
  file?: string;

  @Int({
    min: 10,
    doc: 'Milliseconds between looks at the file. An edit is loaded once two looks in a row find it unchanged.',
  })
  pollMs = 250;
}
