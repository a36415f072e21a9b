// The real Eureka server, fetched from Maven once and run on loopback.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { launch, untilServing, writeFiles } from '../../support/gateway.js';
import { LOOPBACK, unusedPort } from '../../support/net.js';
import { cacheFolder, installDebianPackages } from './install.js';

const BOOT = '3.5.16';
const CLOUD = '2025.0.0';

const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>${BOOT}</version>
  </parent>
  <groupId>test</groupId>
  <artifactId>registry</artifactId>
  <dependencyManagement><dependencies><dependency>
    <groupId>org.springframework.cloud</groupId>
    <artifactId>spring-cloud-dependencies</artifactId>
    <version>${CLOUD}</version>
    <type>pom</type>
    <scope>import</scope>
  </dependency></dependencies></dependencyManagement>
  <dependencies><dependency>
    <groupId>org.springframework.cloud</groupId>
    <artifactId>spring-cloud-starter-netflix-eureka-server</artifactId>
  </dependency></dependencies>
</project>`;

const MAIN_CLASS = `package registry;

@org.springframework.boot.autoconfigure.SpringBootApplication
@org.springframework.cloud.netflix.eureka.server.EnableEurekaServer
public class Registry {
  public static void main(String[] args) {
    org.springframework.boot.SpringApplication.run(Registry.class, args);
  }
}`;

/** Gives the server's class path. */
export function installEureka() {
  installDebianPackages('maven', 'default-jdk-headless');
  const dir = join(cacheFolder('eureka'), `${BOOT}-${CLOUD}`);
  const done = join(dir, 'built');
  if (!existsSync(done)) {
    writeFiles(dir, { 'pom.xml': POM, 'src/main/java/registry/Registry.java': MAIN_CLASS });
    execFileSync('mvn', ['-B', '-q', 'compile', 'dependency:copy-dependencies'], { cwd: dir, stdio: 'inherit' });
    writeFileSync(done, '');
  }
  return [join(dir, 'target/classes'), join(dir, 'target/dependency/*')].join(delimiter);
}

export async function startEureka() {
  const classPath = installEureka();
  const port = await unusedPort();
  const url = `http://${LOOPBACK}:${port}/eureka/`;
  const settings = {
    'server.address': LOOPBACK,
    'server.port': port,
    'spring.cloud.inetutils.preferred-networks': LOOPBACK,
    'eureka.instance.hostname': LOOPBACK,
    'eureka.client.register-with-eureka': false,
    'eureka.client.fetch-registry': false,
    'eureka.client.service-url.defaultZone': url,
    'eureka.server.my-url': url,
    'eureka.server.use-read-only-response-cache': false,
    // A list that was being built during a change is otherwise served for three minutes.
    'eureka.server.response-cache-auto-expiration-in-seconds': 1,
    'eureka.server.wait-time-in-ms-when-sync-empty': 0,
  };
  const java = ['-Xmx192m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', classPath, 'registry.Registry'];
  const program = launch('java', [...java, ...Object.entries(settings).map(([key, value]) => `--${key}=${value}`)]);
  await untilServing(program, port, '/eureka/apps');
  return { ...program, port, url };
}
