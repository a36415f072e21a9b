import type { GatewayError } from '../../../core/errors/gateway-error.js';
import type { Answer, Exchange } from '../../../core/exchange/exchange.js';
import { withQuery } from '../../../core/exchange/request-target.js';
import type { HandleField, HandleFields } from '../../../core/plugin/handle-fields.js';
import type { Handle, NameOf } from '../../../core/plugin/handle.js';

/** What a request gets in place of a plugin's direct error. */
export type Fallback = (exchange: Exchange, direct: GatewayError) => Answer;

export const fallbackField = (usualUri: string) =>
  ({
    kind: 'text',
    default: usualUri,
    about:
      'Where a request that is refused or fails is redirected. `fallback:/path` answers with an endpoint of the gateway instead. ' +
      "With blank text or null, the client gets the plugin's own error.",
  }) as const satisfies HandleField;

/** A null switches the default off, because ShenYu reads it as blank text. */
export function fallbackUriOf<Declared extends HandleFields>(
  handle: Handle<Declared>,
  name: NameOf<Declared, { kind: 'text' | 'choice' }>,
): string {
  return handle.isNull(name) ? '' : handle.text(name);
}

const INTERNAL = 'fallback:';

const targetOf = ({ rawPath, rawQuery }: Exchange): string => withQuery(rawPath, rawQuery);

/** Undefined for a blank URI. A request for the fallback itself gets the direct error, or it would loop. */
export function compileFallback(text: string): Fallback | undefined {
  const uri = text.trim();
  if (uri === '') return undefined;
  if (uri.startsWith(INTERNAL)) {
    const target = uri.slice(INTERNAL.length);
    const reply = { internalPath: target.replace(/\?.*/s, '') };
    return (exchange, direct) => (targetOf(exchange) === target ? direct : reply);
  }
  const redirect = { status: 302, headers: { Location: uri } };
  // The scheme is left out of the comparison, since a proxy in front may have ended TLS.
  const absolute = /^(?:https?:)?\/\/(.*)/is.exec(uri)?.[1];
  const target = absolute ?? (uri.startsWith('/') ? uri : `/${uri}`);
  return (exchange, direct) => {
    const host = absolute === undefined ? '' : (exchange.headers.get('host') ?? '');
    return host + targetOf(exchange) === target ? direct : redirect;
  };
}
