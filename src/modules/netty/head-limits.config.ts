import type { KeyFinding } from '../../common/key-finding.js';
import { type CheckContext, type ChecksItself, ConfigGroup, Int, Section, Size } from '../config/index.js';

const RANGE = { min: 16, max: 2 ** 24 };
const OWN_PREFIX = 'shenyu.netty.http.httpDecoder';

const withinRange = (bytes: number | undefined) =>
  bytes === undefined ? undefined : Math.min(RANGE.max, Math.max(RANGE.min, bytes));

export class SpringNettyConfig {
  @Size({ lenient: true, doc: `The longest request line, unless \`${OWN_PREFIX}.maxInitialLineLength\` is set.` })
  maxInitialLineLength?: number;
}

@ConfigGroup('server', "Spring Boot's limits on a request's line and headers.")
export class SpringHeadLimitsConfig {
  @Size({
    aliases: ['maxHttpHeaderSize'],
    lenient: true,
    doc: `The largest total size of a request's headers, unless \`${OWN_PREFIX}.maxHeaderSize\` is set.`,
  })
  maxHttpRequestHeaderSize?: number;

  @Section(SpringNettyConfig, { doc: "Spring Boot's settings for its Netty server." })
  netty = new SpringNettyConfig();
}

export class HttpDecoderConfig implements ChecksItself {
  @Int({
    ...RANGE,
    fallback: (get) => withinRange(get(SpringHeadLimitsConfig).netty.maxInitialLineLength),
    doc: 'The longest request line, in bytes. A longer one gets 414.',
  })
  maxInitialLineLength = 4096;

  @Int({
    ...RANGE,
    fallback: (get) => withinRange(get(SpringHeadLimitsConfig).maxHttpRequestHeaderSize),
    doc: "The largest total size of a request's headers, in bytes. More gets 431.",
  })
  maxHeaderSize = 8192;

  @Int({ doc: 'The largest piece of a body, in bytes.', noEffect: 'a body is passed on in the pieces that arrive' })
  maxChunkSize = 8192;

  /** Names each of Spring's keys whose value is not the one in force. */
  check({ get }: CheckContext): KeyFinding[] {
    const spring = get(SpringHeadLimitsConfig);
    const pairs = [
      ['netty.maxInitialLineLength', spring.netty.maxInitialLineLength, 'maxInitialLineLength'],
      ['maxHttpRequestHeaderSize', spring.maxHttpRequestHeaderSize, 'maxHeaderSize'],
    ] as const;
    return pairs.flatMap(([key, bytes, ownKey]) => {
      if (bytes === undefined || bytes === this[ownKey]) return [];
      const cause = withinRange(bytes) === this[ownKey] ? 'is out of range' : `is overruled by ${OWN_PREFIX}.${ownKey}`;
      return { prefix: 'server', key, message: `${cause}, so the limit is ${this[ownKey]} bytes`, warning: true };
    });
  }
}
