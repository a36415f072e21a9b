import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, List, Text } from '../config/index.js';

@ConfigGroup('spring.webflux', "Spring Boot's setting for the paths that are served.")
export class BasePathConfig implements ChecksItself {
  @Text({
    lenient: true,
    doc: 'Only paths under this one, such as `/gw`, are routed; others get 404. Routes and upstreams still see the whole path.',
  })
  basePath?: string;

  check(): KeyFinding[] {
    if (!/[*?#{]|\/\/./.test(this.basePath ?? '')) return [];
    const message = 'is compared letter by letter, and is no pattern or URL: write a plain path such as /gw';
    return [{ key: 'basePath', message, warning: true }];
  }
}

@ConfigGroup('shenyu.file', 'The limit on the size of file uploads.')
export class FileConfig {
  @Bool({ doc: 'Limits the size of `multipart/form-data` bodies.' })
  enabled = false;

  @Int({ doc: 'The largest whole multipart body, in MiB.' })
  maxSize = 10;
}

@ConfigGroup('shenyu.exclude', 'Paths that are never proxied.')
export class ExcludeConfig {
  @Bool({ doc: 'Answers requests for the listed paths with an empty 200, without calling an upstream.' })
  enabled = false;

  @List({ doc: 'The paths to exclude, as Ant patterns such as `/internal/**`.' })
  paths: string[] = [];
}

@ConfigGroup('shenyu.fallback', "The circuit breakers' fallback endpoints.")
export class FallbackConfig {
  @Bool({
    doc: 'Lets clients call the listed fallback endpoints directly. A circuit breaker can use them even when this is false.',
  })
  enabled = false;

  @List({
    doc: 'The endpoints that clients may call: any of `/fallback/hystrix`, `/fallback/resilience4j` and `/fallback/sentinel`.',
  })
  paths: string[] = [];
}
