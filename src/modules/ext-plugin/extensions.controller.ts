import { Controller, HttpCode, Post, UseGuards } from '@nestjs/common';
import { badRequest } from '../../core/errors/gateway-error.js';
import { LocalKeyGuard } from '../local/index.js';
import { ClusterBus } from '../runtime/index.js';
import { ExtPluginConfig } from './ext-plugin.config.js';
import { type ExtensionStatus, SCAN } from './extension-topics.js';

@Controller('yugate/extensions')
@UseGuards(LocalKeyGuard)
export class ExtensionsController {
  constructor(
    private readonly settings: ExtPluginConfig,
    private readonly bus: ClusterBus,
  ) {}

  /** Answers once the folder's present content is in force on every worker. */
  @Post('scan')
  @HttpCode(200)
  scan(): Promise<ExtensionStatus[]> {
    if (!this.settings.enabled) throw badRequest('shenyu.extPlugin.enabled is false');
    return this.bus.askPrimary(SCAN, undefined);
  }
}
