import { ConfigGroup, Text } from '../../config/index.js';

@ConfigGroup(
  'yugate.snapshot',
  'A copy on disk of the synced records, which lets the gateway start while its source is down.',
)
export class SnapshotConfig {
  @Text({ doc: 'The file to save the records in, relative to the config file. When not set, no copy is kept.' })
  file?: string;
}
