import { createHash, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { isLoopback } from '../../common/is-loopback.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import { ManagementServerConfig, ServerConfig } from '../config/index.js';
import { LocalConfig, SampleKeyConfig } from './local.config.js';

const SAMPLE_SECRET = '123456';
const WRONG_KEY = new GatewayError(403, 403, 'The key is not correct.');
const SAMPLE_KEY = new GatewayError(
  403,
  403,
  "ShenYu's sample key is refused on a listener that is not loopback. " +
    'Change shenyu.local.sha512Key, or set yugate.allowSampleKey.',
);

/** A header's value has one character for each byte. */
const sha512 = (value: string) => createHash('sha512').update(value, 'latin1').digest();

/** Decides who may call the endpoints behind `shenyu.local.sha512Key`. */
@Injectable()
export class LocalKey {
  /** The answer to every call, even one with the right secret, while the sample key is open to the network. */
  readonly lockedBy: GatewayError | undefined;
  private readonly digest: Buffer | undefined;

  constructor(
    { sha512Key }: LocalConfig,
    server: ServerConfig,
    management: ManagementServerConfig,
    { allowSampleKey }: SampleKeyConfig,
  ) {
    this.digest = sha512Key ? Buffer.from(sha512Key, 'hex') : undefined;
    const listeners = management.placement(server) === 'ownPort' ? [server, management] : [server];
    const exposed = this.digest?.equals(sha512(SAMPLE_SECRET)) && listeners.some(({ address }) => !isLoopback(address));
    this.lockedBy = exposed && !allowSampleKey ? SAMPLE_KEY : undefined;
  }

  get isSet(): boolean {
    return this.digest !== undefined;
  }

  /** The answer to a call with this `localKey` header, or undefined when it may go on. */
  refusalOf(secret: string | undefined): GatewayError | undefined {
    return secret && this.digest && timingSafeEqual(sha512(secret), this.digest) ? this.lockedBy : WRONG_KEY;
  }
}
