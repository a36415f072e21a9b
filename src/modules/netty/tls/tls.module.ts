import { Module } from '@nestjs/common';
import { ConfigModule, ServerConfig, SniConfig } from '../../config/index.js';
import { ListenerLimitsConfig } from '../listener.config.js';
import { NettyConfig } from '../netty.config.js';
import { CertificateWatcher } from './certificate-watcher.service.js';
import { TlsTerminator } from './tls-terminator.js';

/** The listener's certificates and handshakes. */
@Module({
  imports: [ConfigModule.forFeature(ServerConfig, NettyConfig, SniConfig, ListenerLimitsConfig)],
  providers: [CertificateWatcher, TlsTerminator],
  exports: [TlsTerminator],
})
export class TlsModule {}
