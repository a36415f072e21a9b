import { Controller, HttpCode, Post, UseGuards } from '@nestjs/common';
import { badRequest } from '../../core/errors/gateway-error.js';
import { LocalKeyGuard, OptionalQuery } from '../local/index.js';
import { ClusterBus } from '../runtime/index.js';
import { ACCEPT_EMPTY } from '../sync/index.js';

@Controller('yugate/sync')
@UseGuards(LocalKeyGuard)
export class SyncController {
  constructor(private readonly bus: ClusterBus) {}

  @Post('accept-empty')
  @HttpCode(200)
  async acceptEmpty(@OptionalQuery('source') source?: string): Promise<{ accepted: string[] }> {
    const { accepted } = await this.bus.askPrimary(ACCEPT_EMPTY, { source });
    if (!accepted) throw badRequest('source must name a sync source that is configured.');
    return { accepted };
  }
}
