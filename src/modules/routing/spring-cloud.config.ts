import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, List, Section } from '../config/index.js';

class EurekaServiceUrls {
  @List({
    doc: 'The Eureka servers, tried in turn. Each may hold `user:password@` for basic authentication.',
    secret: true,
  })
  defaultZone: string[] = ['http://localhost:8761/eureka/'];
}

@ConfigGroup(
  'eureka.client',
  'Where the springCloud plugin finds its instances. Eureka is not contacted until that plugin gets its first request.',
)
export class EurekaConfig implements ChecksItself {
  @Bool({ doc: 'When false, the springCloud plugin finds no instances.' })
  enabled = true;

  @Section(EurekaServiceUrls, { doc: 'The servers of each zone.' })
  serviceUrl = new EurekaServiceUrls();

  check(): KeyFinding[] {
    const isHttp = (url: string) => /^https?:\/\//i.test(url) && URL.canParse(url);
    if (!this.enabled || this.serviceUrl.defaultZone.every(isHttp)) return [];
    return [{ key: 'serviceUrl.defaultZone', message: 'an entry is not an http or https URL', warning: true }];
  }
}

@ConfigGroup('shenyu.springCloudCache', 'The instance lists of the springCloud plugin.')
export class SpringCloudCacheConfig {
  @Bool({
    doc: 'Keeps instance lists between requests.',
    noEffect: 'the lists are always kept, and refreshed by `shenyu.ribbon.serverListRefreshInterval`',
  })
  enabled = false;
}
