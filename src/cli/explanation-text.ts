import { printable } from '../common/text/printable.js';
import type { ExplainedStep, Explanation } from '../modules/management/index.js';

const VERDICT_WIDTH = 'would act'.length;

function detailsOf({ selector, rule, effects, nearMisses, otherMisses }: ExplainedStep): string[] {
  const winners = [selector && `selector "${selector.name}"`, rule && `rule "${rule.name}"`].filter(Boolean);
  const others =
    selector || nearMisses.length > 0
      ? `${otherMisses} more did not win`
      : `${otherMisses} selector${otherMisses === 1 ? '' : 's'}, none near`;
  return [
    ...(winners.length > 0 ? [winners.join(', ')] : []),
    ...effects,
    ...nearMisses.map(({ level, name, reason }) => `${level} "${name}" lost: ${reason}`),
    ...(otherMisses > 0 ? [others] : []),
  ];
}

/** The explanation for a terminal. */
export function explanationText({ steps, outcome, notes }: Explanation): string {
  const nameWidth = Math.max(0, ...steps.map(({ name }) => name.length));
  const stepLines = steps.flatMap((step) => {
    const head = `${step.kind}  ${step.name.padEnd(nameWidth)}  ${step.verdict.padEnd(VERDICT_WIDTH)}  `;
    const [first = '', ...others] = detailsOf(step);
    return [(head + first).trimEnd(), ...others.map((line) => ' '.repeat(head.length) + line)];
  });
  const outcomeLines = [
    outcome.summary,
    ...outcome.upstreams.map(({ url, note, reason }) => `  ${url}  (${note}${reason ? `: ${reason}` : ''})`),
  ];
  return [stepLines, outcomeLines, notes.map((note) => `note: ${note}`)]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
}
