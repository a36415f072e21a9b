import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { ExtensionLimitsConfig, ExtPluginConfig } from './ext-plugin.config.js';

@Module({ providers: [ configProvider(ExtPluginConfig), configProvider(ExtensionLimitsConfig),] })
export class ExtPluginModule {}
