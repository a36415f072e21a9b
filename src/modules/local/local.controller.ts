import { applyDecorators, Controller, Get, Header, HttpCode, Post, UseGuards } from '@nestjs/common';
import { internalError } from '../../core/errors/gateway-error.js';
import { type Fields, isBlank } from '../../core/model/fields.js';
import { JsonBody, OptionalQuery, RequiredQuery } from './local-input.js';
import { LocalKeyGuard } from './local-key.guard.js';
import { LocalRecords } from './local-records.service.js';
import { checked, newRoute, newRule, newSelector } from './new-records.js';

const NO_PLUGIN_NAME = 'Error: please add pluginName!';

/** ShenYu answers 200 and calls it JSON, even where the body is bare text. */
const Route = (method: MethodDecorator) =>
  applyDecorators(
    method,
    HttpCode(200),
    Header('Content-Type', 'application/json'),
    Header('X-Content-Type-Options', 'nosniff'),
    Header('Cache-Control', 'no-store'),
  );

const success = (write: Promise<void>) => write.then(() => 'success');

function listed<R extends { id: string; sort: number; handle: string }>(records: R[], id: string | undefined) {
  const chosen = records.filter((record) => isBlank(id) || record.id === id);
  return chosen.sort((a, b) => a.sort - b.sort).map((record) => ({ ...record, handle: record.handle || null }));
}

@Controller('shenyu')
@UseGuards(LocalKeyGuard)
export class LocalController {
  constructor(private readonly records: LocalRecords) {}

  @Route(Get('cleanAll'))
  cleanAll() {
    return success(this.records.clear('PLUGIN', 'SELECTOR', 'RULE'));
  }

  @Route(Get('cleanPlugin'))
  cleanPlugin(@RequiredQuery('name') name: string) {
    return success(this.records.cleanPlugin(name));
  }

  @Route(Post('plugin/saveOrUpdate'))
  savePlugin(@JsonBody() body: Fields) {
    return success(this.records.save({ PLUGIN: [checked('PLUGIN', body.raw)] }));
  }

  @Route(Get('plugin/delete'))
  deletePlugin(@RequiredQuery('name') name: string) {
    return success(this.records.delete('PLUGIN', { name }));
  }

  @Route(Get('plugin/deleteAll'))
  deletePlugins() {
    return success(this.records.clear('PLUGIN'));
  }

  @Route(Get('plugin/findByName'))
  async findPlugin(@RequiredQuery('name') name: string) {
    const [plugin] = await this.records.find('PLUGIN', { name });
    if (!plugin) return `can not find this plugin : ${name}`;
    const { id = null, role = null, sort = null, config, enabled } = plugin;
    return { id, name, config: config || null, role, enabled, sort };
  }

  @Route(Post('plugin/selector/saveOrUpdate'))
  async saveSelector(@JsonBody() body: Fields) {
    if (isBlank(body.text('pluginName'))) return NO_PLUGIN_NAME;
    const selector = newSelector(body);
    await this.records.save({ SELECTOR: [selector] });
    return selector.id;
  }

  @Route(Get('plugin/selector/delete'))
  deleteSelector(@RequiredQuery('pluginName') pluginName: string, @RequiredQuery('id') id: string) {
    return success(this.records.delete('SELECTOR', { pluginName, id }));
  }

  @Route(Get('plugin/selector/findList'))
  async findSelectors(@RequiredQuery('pluginName') pluginName: string, @OptionalQuery('id') id?: string) {
    const selectors = await this.records.find('SELECTOR', { pluginName });
    if (selectors.length === 0) return `Error: can not find selector data by pluginName :${pluginName}`;
    return listed(selectors, id).map((selector) => ({ ...selector, pluginId: selector.pluginId ?? null }));
  }

  @Route(Post('plugin/rule/saveOrUpdate'))
  async saveRule(@JsonBody() body: Fields) {
    if (isBlank(body.text('selectorId'))) return 'Error: please add selectorId!';
    const rule = newRule(body);
    await this.records.save({ RULE: [rule] });
    return rule.id;
  }

  @Route(Get('plugin/rule/delete'))
  deleteRule(
    @RequiredQuery('selectorId') selectorId: string,
    @RequiredQuery('id') id: string,
    @RequiredQuery('pluginName') _pluginName: string,
  ) {
    return success(this.records.delete('RULE', { selectorId, id }));
  }

  @Route(Get('plugin/rule/findList'))
  async findRules(@RequiredQuery('selectorId') selectorId: string, @OptionalQuery('id') id?: string) {
    const rules = await this.records.find('RULE', { selectorId });
    return rules.length > 0 ? listed(rules, id) : `Error: can not find rule data by selector id :${selectorId}`;
  }

  @Route(Post('plugin/selectorAndRule'))
  saveSelectorAndRule(@JsonBody() body: Fields) {
    return this.saveRoute(body, [body]);
  }

  @Route(Post('plugin/selectorAndRules'))
  saveSelectorAndRules(@JsonBody() body: Fields) {
    if (!body.has('ruleDataList')) throw body.wrong('ruleDataList', 'a list');
    return this.saveRoute(body, body.objects('ruleDataList'));
  }

  @Route(Post('auth/saveOrUpdate'))
  saveAuth(@JsonBody() body: Fields) {
    return success(this.records.save({ APP_AUTH: [checked('APP_AUTH', body.raw)] }));
  }

  @Route(Get('auth/delete'))
  deleteAuth(@RequiredQuery('appKey') appKey: string) {
    return success(this.records.delete('APP_AUTH', { appKey }));
  }

  @Route(Post('meta/saveOrUpdate'))
  saveMetadata(@JsonBody() body: Fields) {
    if (!body.has('id') || !body.has('path')) throw internalError(undefined);
    return success(this.records.save({ META_DATA: [checked('META_DATA', body.raw)] }));
  }

  @Route(Get('meta/delete'))
  deleteMetadata(
    @RequiredQuery('id') id: string,
    @RequiredQuery('rpcType') _rpcType: string,
    @RequiredQuery('path') _path: string,
  ) {
    return success(this.records.delete('META_DATA', { id }));
  }

  private saveRoute(body: Fields, rules: Fields[]) {
    return isBlank(body.text('pluginName')) ? NO_PLUGIN_NAME : success(this.records.save(newRoute(body, rules)));
  }
}
