import { Module } from '@nestjs/common';
import { ConfigModule, ServerConfig, SniConfig, SwitchConfig } from '../../config/index.js';
import { FilterModule } from '../../filter/index.js';
import { enabledMiddleware, ErrorsConfig, FILTERS, ForwardingConfig } from '../../proxy/index.js';
import { DryRun } from './dry-run.service.js';

/** Explains a request. It opens no port or connection, so `yugate explain` can start it by itself. */
@Module({
  imports: [
    ConfigModule.forFeature(ServerConfig, SniConfig, SwitchConfig, ForwardingConfig, ErrorsConfig),
    FilterModule,
  ],
  providers: [enabledMiddleware(FILTERS), DryRun],
  exports: [DryRun],
})
export class DryRunModule {}
