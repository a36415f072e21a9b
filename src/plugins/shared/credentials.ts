import { GatewayError, unknownName } from '../../core/errors/gateway-error.js';
import type { Fields } from '../../core/model/fields.js';

/** The attribute in which a guard leaves the name of its header or parameter, so that it is kept out of the log. */
export const CREDENTIAL_NAME = 'credentialName';

export const unauthorized = (message: string): GatewayError => new GatewayError(200, 401, message);

export const ILLEGAL_AUTHORIZATION = unauthorized('Illegal authorization');

/** Any other `handleType` names a Java class that checks credentials in its own way. */
export function requireDefaultHandleType(fields: Fields): void {
  const type = fields.text('handleType').trim();
  if (type !== '' && type !== 'default') throw unknownName(type);
}
