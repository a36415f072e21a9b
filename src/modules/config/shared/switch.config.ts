import { Bool, ConfigGroup } from '../decorators.js';

@ConfigGroup('shenyu.switchConfig', 'Switches for the local API and for the handling of paths.')
export class SwitchConfig {
  @Bool({ doc: 'False turns the local API off, whatever `shenyu.local.enabled` says.' })
  local = true;

  @Bool({ doc: 'Turns repeated slashes in a path into one before routes are matched, so `/a//b` becomes `/a/b`.' })
  collapseSlashes = false;
}
