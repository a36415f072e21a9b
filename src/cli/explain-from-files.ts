import { emptyRecordSet } from '../core/model/parse-record.js';
import { checkRecords } from '../core/routing/check-records.js';
import type { LoadedConfig } from '../modules/config/loaded-config.js';
import { dormantRecords } from '../modules/management/explain/dormant-records.js';
import type { ExplainRequest } from '../modules/management/explain/explain-request.js';
import { explain } from '../modules/management/explain/explain.js';
import type { Explanation } from '../modules/management/explain/explanation.js';
import { webFilters } from '../modules/filter/web-filters.js';
import { IgnoredPluginsConfig, pluginOptions, PluginSwitchesConfig } from '../modules/routing/routing.config.js';
import { configuredSources } from '../modules/sync/configured-sources.js';
import { loadRoutes } from '../modules/routes-file/load-routes.js';
import { builtInPlugins } from '../plugins/built-in.js';

/** Opens no port or connection, and loads no extension. Throws a `ConfigError`. */
export async function explainFromFiles(config: LoadedConfig, request: ExplainRequest): Promise<Explanation> {
  const records = loadRoutes(config)?.records ?? emptyRecordSet();
  const options = pluginOptions(config.get(PluginSwitchesConfig), config.get(IgnoredPluginsConfig));
  const { table, notRunning } = checkRecords(records, builtInPlugins(), options);
  const dormant = dormantRecords(records);
  const explanation = await explain(request, { config, filters: webFilters(config), table, dormant });

  const met = explanation.steps.filter(({ verdict }) => verdict === 'answers').map(({ name }) => name);
  const unseen = [
    ...configuredSources(config).map(({ name }) => `routes from ${name} sync are not in the files`),
    ...notRunning
      .filter(({ name }) => met.includes(name))
      .map(({ name }) => `if ${name} is an extension, it is not loaded here`),
  ];
  return {
    ...explanation,
    notes: [...explanation.notes, ...unseen.map((note) => `${note}; ask a running gateway with --url`)],
  };
}
