import { FieldError, Fields, isBlank, parseEmbedded } from '../model/fields.js';
import type { DiscoveryUpstreamData } from '../model/records.js';
import type { UpstreamSpec } from './upstream.js';

/** Where an upstream is, as an http or https URL. Throws a `FieldError` that leaves the address out. */
export function urlOf({ protocol, url }: UpstreamSpec): URL {
  const scheme = /^(?:http|ws)(s?)(?::\/\/)?$/i.exec(protocol);
  if (!scheme) throw new FieldError("an upstream's protocol must be http://, https://, ws:// or wss://");
  const text = `http${scheme[1]}://${url}`;
  if (/^\/|[@?#\s]|:\/\//.test(url) || !URL.canParse(text)) throw new FieldError("an upstream's url must be host:port");
  return new URL(text);
}

function addressOf(protocol: string, url: string, usualProtocol: string): Pick<UpstreamSpec, 'protocol' | 'url'> {
  const [, own, rest] = /^(\w+:\/\/)?(.*)$/s.exec(url.trim())!;
  return { protocol: own ?? (isBlank(protocol) ? usualProtocol : protocol.trim()), url: rest! };
}

/** The list in a selector's handle, already parsed from JSON. Throws a `FieldError`. */
export function specsFromHandle(handle: unknown, usualProtocol: string): UpstreamSpec[] {
  return new Fields({ handle }).objects('handle').map((entry) => {
    const spec = {
      ...addressOf(entry.text('protocol'), entry.text('upstreamUrl'), usualProtocol),
      weight: entry.number('weight', 0),
      on: entry.flag('status', true),
      warmupMs: entry.number('warmup', 0),
      startedAt: entry.number('timestamp', 0) || undefined,
      probed: entry.flag('healthCheckEnabled', true),
      gray: entry.flag('gray', false),
    };
    urlOf(spec);
    return spec;
  });
}

/** V8 reads all of admin's date formats. One from admin's time zone may seem to lie ahead, and then counts as unknown. */
function pastTime(date = ''): number | undefined {
  const time = Date.parse(date.replaceAll('\u202f', ' '));
  return time <= Date.now() ? time : undefined;
}

/** One entry of a discovery list. Throws a `FieldError`. */
export function specFromDiscovery(data: DiscoveryUpstreamData, usualProtocol: string): UpstreamSpec {
  const props = new Fields(parseEmbedded(data.props, 'props'), 'props');
  const warmup = [props.text('warmup'), props.text('warmupTime')].find((text) => !isBlank(text));
  const spec = {
    ...addressOf(data.protocol, data.url, usualProtocol),
    weight: data.weight,
    on: data.status === 0,
    warmupMs: Number(warmup ?? 10) || 0,
    startedAt: pastTime(data.dateCreated),
    probed: props.flag('healthCheckEnabled', true),
    gray: props.flag('gray', false),
  };
  urlOf(spec);
  return spec;
}
