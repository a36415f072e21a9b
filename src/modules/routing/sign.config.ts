import { ConfigGroup, Int } from '../config/index.js';

@ConfigGroup('shenyu.sign', 'The sign plugin.')
export class SignConfig {
  @Int({ doc: "Whole minutes by which a signature's timestamp may differ from the gateway's clock." })
  delay = 5;
}
