/** A selector or rule that did not win. */
export interface NearMiss {
  readonly level: 'selector' | 'rule';
  readonly id: string;
  readonly name: string;
  readonly reason: string;
}

export interface ExplainedStep {
  readonly kind: 'filter' | 'plugin';
  readonly name: string;
  /** A plugin that counts, calls out or waits is matched but not run: it `would act`. */
  verdict: 'acts' | 'would act' | 'answers' | 'no match';
  selector?: { readonly id: string; readonly name: string };
  rule?: { readonly id: string; readonly name: string };
  effects: string[];
  nearMisses: NearMiss[];
  /** Selectors and rules that lost and are not listed. */
  otherMisses: number;
}

export function newStep(kind: ExplainedStep['kind'], name: string): ExplainedStep {
  return { kind, name, verdict: 'no match', effects: [], nearMisses: [], otherMisses: 0 };
}

export interface ExplainedOutcome {
  /** `own` is one of the gateway's own endpoints; `open` depends on a plugin that was not run. */
  readonly kind: 'proxied' | 'answered' | 'own' | 'open';
  readonly summary: string;
  readonly status?: number;
  /** `reason` says why an upstream takes no requests, or fails them. */
  readonly upstreams: readonly { readonly url: string; readonly note: string; readonly reason?: string }[];
}

/** The answer of `POST /yugate/explain`, and of `yugate explain --json`. It holds no secret of the configuration. */
export interface Explanation {
  readonly steps: readonly ExplainedStep[];
  readonly outcome: ExplainedOutcome;
  readonly notes: readonly string[];
}
