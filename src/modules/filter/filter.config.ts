import { Bool, ConfigGroup, Int, List } from '../config/index.js';

@ConfigGroup('shenyu.file', 'The limit on uploads.')
export class FileConfig {
  @Bool({ doc: 'Limits the size of `multipart/form-data` bodies.' })
  enabled = false;

  @Int({ doc: 'The largest whole multipart body, in MiB.' })
  maxSize = 10;
}

@ConfigGroup('shenyu.exclude', 'Paths that are never proxied.')
export class ExcludeConfig {
  @Bool({ doc: 'Answers the listed paths with an empty 200.' })
  enabled = false;

  @List({ doc: 'Ant patterns.' })
  paths: string[] = [];
}

@ConfigGroup('shenyu.fallback', "The circuit breakers' fallback endpoints.")
export class FallbackConfig {
  @Bool({ doc: 'Lets clients call the listed paths. A plugin reaches the endpoints either way.' })
  enabled = false;

  @List({ doc: 'Whole paths, out of `/fallback/hystrix`, `/fallback/resilience4j` and `/fallback/sentinel`.' })
  paths: string[] = [];
}
