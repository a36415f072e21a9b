import type { GatewayError } from '../../core/errors/gateway-error.js';
import type { Alert } from '../../core/plugin/plugin-context.js';

/** What ShenYu tells its admins of an exception that reached its top-level handler. */
export const errorAlert = ({ message }: GatewayError): Alert => ({
  title: 'ShenYu-Gateway-Global-Error',
  level: 1,
  content: message,
  labels: { global: 'error', component: 'gateway' },
});
