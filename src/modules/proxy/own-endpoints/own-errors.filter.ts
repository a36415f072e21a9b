import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, NotFoundException } from '@nestjs/common';
import type { Request, Response } from 'express';
import { badRequest, GatewayError, internalError, messageOf } from '../../../core/errors/gateway-error.js';
import { FieldError } from '../../../core/model/fields.js';
import { errorAlert, GatewayEvents, Log } from '../../runtime/index.js';
import { sendError } from './send-error.js';

/** Nest's own message quotes the query, and it gives 404 for a wrong method too. */
function unrouted({ app, path }: Request): GatewayError {
  const routes = app.router.stack.flatMap(({ route }) => (route?.path === path ? route.stack : []));
  if (routes.length === 0) return new GatewayError(404, 404, `No static resource ${path.slice(1)}.`);
  const headers = { Allow: routes.map(({ method }) => method.toUpperCase()).join(', ') };
  return new GatewayError(405, 405, 'Method Not Allowed', { headers });
}

/** Gives every failure of the gateway's own endpoints ShenYu's `{code, message}` shape, and its alert. */
@Catch()
export class OwnErrorsFilter implements ExceptionFilter {
  constructor(
    private readonly events: GatewayEvents,
    private readonly log: Log,
  ) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    const error = this.classify(thrown, host.switchToHttp().getRequest<Request>());
    // A redirect to the management port is no failure.
    if (error.status !== 307) this.events.emit('alert', errorAlert(error));
    sendError(response, error, 'shenyu');
  }

  private classify(thrown: unknown, request: Request): GatewayError {
    if (thrown instanceof GatewayError) return thrown;
    if (thrown instanceof FieldError) return badRequest(thrown.message);
    if (thrown instanceof NotFoundException && !request.route) return unrouted(request);
    if (thrown instanceof HttpException)
      return new GatewayError(thrown.getStatus(), thrown.getStatus(), thrown.message);
    this.log.error(`an own endpoint failed: ${messageOf(thrown)}`, { path: request.path });
    return internalError(thrown);
  }
}
