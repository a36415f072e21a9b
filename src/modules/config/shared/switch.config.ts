import { Bool, ConfigGroup } from '../decorators.js';

@ConfigGroup('shenyu.switchConfig', 'Switches.')
export class SwitchConfig {
  @Bool({ doc: 'False turns the local API off, whatever `shenyu.local.enabled` says.' })
  local = true;

  @Bool({ doc: 'Makes each run of slashes in a path one slash, before matching.' })
  collapseSlashes = false;
}
