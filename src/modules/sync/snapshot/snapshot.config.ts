import { ConfigGroup, Text } from '../../config/index.js';

@ConfigGroup('yugate.snapshot', 'The last known good configuration from the sync sources.')
export class SnapshotConfig {
  @Text({ doc: 'Where it is saved, relative to the config file. Without this, none is kept.' })
  file?: string;
}
