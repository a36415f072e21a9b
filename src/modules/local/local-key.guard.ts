import type { IncomingMessage } from 'node:http';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { LocalKey } from './local-key.js';

/** Belongs on every keyed controller, since a health prefix or a plugin can bring a request there past the gate. */
@Injectable()
export class LocalKeyGuard implements CanActivate {
  constructor(private readonly key: LocalKey) {}

  canActivate(context: ExecutionContext): boolean {
    const { headers } = context.switchToHttp().getRequest<IncomingMessage>();
    const refusal = this.key.refusalOf(headers.localkey?.toString());
    if (refusal) throw refusal;
    return true;
  }
}
