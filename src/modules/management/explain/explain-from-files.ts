import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { emptyRecordSet } from '../../../core/model/parse-record.js';
import { checkRecords } from '../../../core/routing/check-records.js';
import { builtInPlugins } from '../../../plugins/built-in.js';
import { ConfigModule, type LoadedConfig } from '../../config/index.js';
import { loadRoutes, RoutesFileConfig } from '../../routes-file/index.js';
import { IgnoredPluginsConfig, pluginOptions, PluginSwitchesConfig } from '../../routing/index.js';
import { RuntimeModule, SingleProcessBus } from '../../runtime/index.js';
import { SyncSources, SyncSourcesModule } from '../../sync/index.js';
import { dormantRecords } from './dormant-records.js';
import { DryRunModule } from './dry-run.module.js';
import { DryRun } from './dry-run.service.js';
import type { ExplainRequest } from './explain-request.js';
import type { Explanation } from './explanation.js';

@Module({ imports: [DryRunModule, SyncSourcesModule] })
class ExplainCommandModule {}

/** Explains a request with no gateway running. It opens no connection and loads no extension. Throws a `ConfigError`. */
export async function explainFromFiles(config: LoadedConfig, request: ExplainRequest): Promise<Explanation> {
  const records = loadRoutes(config.get(RoutesFileConfig), config)?.records ?? emptyRecordSet();
  const options = pluginOptions(config.get(PluginSwitchesConfig), config.get(IgnoredPluginsConfig));
  const { table, notRunning } = checkRecords(records, builtInPlugins(), options);

  const imports = [ConfigModule.forRoot(config), RuntimeModule.forRoot(new SingleProcessBus())];
  const app = await NestFactory.createApplicationContext(
    { module: ExplainCommandModule, imports },
    { logger: false, abortOnError: false },
  );
  const sources = app.get(SyncSources).configured;
  const explanation = await app
    .get(DryRun)
    .explain(request, { table, dormant: dormantRecords(records), troubles: new Map() })
    .finally(() => app.close());

  const met = explanation.steps.filter(({ verdict }) => verdict === 'answers').map(({ name }) => name);
  const unseen = [
    ...sources.map(({ name }) => `routes from ${name} sync are not in the files`),
    ...notRunning
      .filter(({ name }) => met.includes(name))
      .map(({ name }) => `if ${name} is an extension, it is not loaded here`),
  ];
  return {
    ...explanation,
    notes: [...explanation.notes, ...unseen.map((note) => `${note}; ask a running gateway with --url`)],
  };
}
