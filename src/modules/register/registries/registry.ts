import type { Attempt } from '../../../common/control-plane/keep-trying.js';
import type { RegisterConfig } from '../register.config.js';

export interface Instance {
  readonly appName: string;
  readonly host: string;
  readonly port: number;
}

export interface RegistryEntry {
  /** Keeps the entry alive, and rejects once it or the connection is lost. */
  keep(): Promise<unknown>;
  leave(): Promise<unknown>;
}

/** Writes the entry. What it opens ends with the attempt. */
export type Join = (instance: Instance, config: RegisterConfig, attempt: Attempt) => Promise<RegistryEntry>;

export const payloadOf = (instance: Instance): string => JSON.stringify({ ...instance, status: 0, weight: 0 });

export const pathOf = ({ appName, host, port }: Instance): string =>
  `/shenyu/register/instance/${appName}/${host}:${port}`;
