import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { EurekaConfig, SpringCloudCacheConfig } from '../routing/spring-cloud.config.js';

/** Declares the keys that the springCloud plugin reads through `context.setting`. */
@Module({ providers: [configProvider(EurekaConfig), configProvider(SpringCloudCacheConfig)] })
export class SpringCloudModule {}
