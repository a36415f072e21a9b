import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, type SwitchConfig, Text } from '../config/index.js';

const SHA512_HEX = /^[0-9a-f]{128}$/i;

@ConfigGroup('shenyu.local', 'The local API and its key.')
export class LocalConfig implements ChecksItself {
  @Bool({ doc: 'Serves the local API under `/shenyu/`.' })
  enabled = false;

  @Text({ secret: true, doc: 'The SHA-512, in hex, of the secret that callers send in the header `localKey`.' })
  sha512Key?: string;

  check(): KeyFinding[] {
    const key = 'sha512Key';
    if (this.sha512Key === undefined) {
      return this.enabled ? [{ key, message: 'is not set, so the local API refuses every call', warning: true }] : [];
    }
    if (SHA512_HEX.test(this.sha512Key)) return [];
    return [{ key, message: 'must be 128 hex digits: the SHA-512 of the secret, not the secret itself' }];
  }
}

export const hasLocalApi = (local: LocalConfig, switches: SwitchConfig): boolean => local.enabled && switches.local;

@ConfigGroup('yugate', "Yugate's own settings.")
export class SampleKeyConfig {
  @Bool({ doc: "Accepts ShenYu's well-known sample key on a listener that is not loopback." })
  allowSampleKey = false;
}
