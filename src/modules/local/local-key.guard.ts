import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { LocalKey } from './local-key.js';

/**
 * Every controller behind the local key needs this guard. `OwnPathsMiddleware` checks the key first, but a health
 * prefix or a plugin can send a request to a controller without passing it.
 */
@Injectable()
export class LocalKeyGuard implements CanActivate {
  constructor(private readonly key: LocalKey) {}

  canActivate(context: ExecutionContext): boolean {
    const { headers } = context.switchToHttp().getRequest<Request>();
    const refusal = this.key.refusalOf(headers.localkey?.toString());
    if (refusal) throw refusal;
    return true;
  }
}
