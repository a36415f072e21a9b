import { type ErrorKind, GatewayError, messageOf } from '../../core/errors/gateway-error.js';

/** A value in the form that is sent between threads. Cloning alone would make a `GatewayError` a plain `Error`. */
export type Packed =
  | { readonly value: unknown }
  | {
      readonly status: number;
      readonly code: number;
      readonly message: string;
      readonly kind: ErrorKind;
      readonly headers: Readonly<Record<string, string>> | undefined;
      readonly cause: string | undefined;
    };

/** What a call returned or threw. */
export interface Settled {
  readonly threw: boolean;
  readonly packed: Packed;
}

export function pack(value: unknown): Packed {
  if (!(value instanceof GatewayError)) return { value };
  const { status, code, message, kind, headers, cause } = value;
  return { status, code, message, kind, headers, cause: cause === undefined ? undefined : messageOf(cause) };
}

export const unpack = (packed: Packed): unknown =>
  'value' in packed ? packed.value : new GatewayError(packed.status, packed.code, packed.message, packed);

export async function settle(call: () => unknown): Promise<Settled> {
  try {
    return { threw: false, packed: pack(await call()) };
  } catch (error) {
    return { threw: true, packed: pack(error) };
  }
}

export function resultOf({ threw, packed }: Settled): unknown {
  if (threw) throw unpack(packed);
  return unpack(packed);
}
