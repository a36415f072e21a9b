import { GatewayError, unknownName } from '../../core/errors/gateway-error.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';

/** The attribute in which a guard leaves the name of its header or parameter, so that it is kept out of the log. */
export const CREDENTIAL_NAME = 'credentialName';

export const unauthorized = (message: string): GatewayError => new GatewayError(200, 401, message);

export const ILLEGAL_AUTHORIZATION = unauthorized('Illegal authorization');

export const HANDLE_TYPE_FIELDS = {
  handleType: {
    kind: 'choice',
    choices: ['default'],
    default: 'default',
    about: 'In ShenYu, another value names a Java class that checks the credentials. Yugate then refuses the requests.',
  },
} as const satisfies HandleFields;

/** Any other `handleType` names a Java class that checks credentials in its own way. */
export function requireDefaultHandleType(fields: Fields): void {
  const type = new Handle(fields, HANDLE_TYPE_FIELDS).text('handleType').trim();
  if (type !== '' && type !== 'default') throw unknownName(type);
}
