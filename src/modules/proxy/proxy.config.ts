import type { KeyFinding } from '../../common/key-finding.js';
import type { ErrorStatusMode } from '../../core/errors/error-reply.js';
import { RETAIN_STRATEGIES, type RetainStrategy } from '../../core/exchange/repeated-headers.js';
import { TrustedProxies } from '../../core/exchange/trusted-proxies.js';
import { Bool, type ChecksItself, Choice, ConfigGroup, Int, List, Size } from '../config/index.js';

const PRIVATE_RANGES = ['127.0.0.0/8', '10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '::1', 'fc00::/7'];
const USUAL_BUFFERED_BYTES = 64 * 2 ** 20;

@ConfigGroup('yugate.errors', "The gateway's own error responses.")
export class ErrorsConfig {
  @Choice(['shenyu', 'http'], {
    doc: '`shenyu` sends most errors as HTTP 200 with a body code; `http` sends a fitting status.',
  })
  status: ErrorStatusMode = 'shenyu';
}

@ConfigGroup('yugate', "The client's address.")
export class ForwardingConfig implements ChecksItself {
  @List({
    doc: 'The addresses and CIDR ranges of the proxies whose `X-Forwarded-*` headers are believed. Write `none` to trust no proxy.',
  })
  trustedProxies: string[] = PRIVATE_RANGES;

  @Bool({
    doc: 'Sends `X-Forwarded-For`, `-Proto` and `-Host` to upstreams, and `X-Forwarded-Prefix` where contextPath has taken a prefix off the path.',
  })
  forwardedHeaders = false;

  trust(): TrustedProxies {
    return new TrustedProxies(this.trustedProxies.filter((entry) => entry !== 'none'));
  }

  check(): KeyFinding[] {
    try {
      this.trust();
      return [];
    } catch {
      return [{ key: 'trustedProxies', message: 'must be IP addresses or CIDR ranges such as 10.0.0.0/8, or none' }];
    }
  }
}

@ConfigGroup('yugate.limits', 'Limits past which the gateway refuses at once.')
export class BodyLimitsConfig {
  @Size({
    doc: 'The largest body that a plugin may read, in bytes, both before and after decompression. A body that no plugin reads is streamed, and has no limit.',
  })
  bodyBytes = 2 * 2 ** 20;

  @Size({
    doc: 'How many bytes of a request body are kept for a retry. A request that has sent more than this is not retried.',
  })
  replayBytes = 2 ** 20;

  @Size({
    doc: 'The memory, in bytes, that one worker may use for all the bodies that it reads, keeps for a retry or records for the cache. When absent, it is 64 MiB, or four times `bodyBytes` or `replayBytes` if that is more.',
  })
  bufferedBytes?: number;

  @Int({
    min: 1,
    doc: 'When `bufferedBytes` is used up, a slow client that has held its buffer for this many ms loses it to other requests.',
  })
  bufferGraceMs = 10_000;

  budgetBytes(): number {
    return this.bufferedBytes ?? Math.max(USUAL_BUFFERED_BYTES, 4 * this.bodyBytes, 4 * this.replayBytes);
  }
}

@ConfigGroup('yugate.retry', 'When a request is sent again.')
export class RetryConfig {
  @Bool({
    doc: 'Repeats a request that is not idempotent, such as a POST, after a timeout, as ShenYu does. The upstream may then carry it out more than once.',
  })
  unsafeAfterTimeout = false;
}

@ConfigGroup('shenyu.duplicateResponseHeader', 'Headers that an upstream repeats.')
export class DuplicateHeaderConfig {
  @List({ doc: 'The response headers whose repeats are trimmed.' })
  headers: string[] = [];

  @Choice(RETAIN_STRATEGIES, { doc: 'Which values of a repeated header are kept.' })
  strategy: RetainStrategy = 'RETAIN_FIRST';
}
