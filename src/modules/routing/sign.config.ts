import { ConfigGroup, Int } from '../config/index.js';

@ConfigGroup('shenyu.sign', 'The sign plugin.')
export class SignConfig {
  @Int({ doc: "How many whole minutes a signature's timestamp may differ from the gateway's clock." })
  delay = 5;
}
