import { ConfigGroup, Int, Text } from '../config/index.js';

export const MAX_FILE_MIB = 32;

@ConfigGroup('yugate.routes', 'The routes file.')
export class RoutesFileConfig {
  @Text({ doc: 'The path of a YAML or JSON file of routes, relative to the config file.' })
  file?: string;

  @Int({
    min: 10,
    doc: 'How often the file is checked for changes, in milliseconds. An edit is loaded once the file has stayed unchanged for that long.',
  })
  pollMs = 250;
}
