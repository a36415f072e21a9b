import { call } from './api.js';
import { badge, byId, count, element, plural, show } from './dom.js';

const VERDICT_TONES = { acts: 'good', 'would act': 'accent', answers: 'warn', 'no match': 'plain' };
const OUTCOME_TONES = { proxied: 'good', answered: 'warn', own: 'accent', open: 'accent' };

/** An upstream has a `reason` when it takes no requests, or fails them. */
const toneOf = ({ kind, upstreams }) =>
  upstreams.length > 0 && upstreams.every(({ reason }) => reason) ? 'bad' : OUTCOME_TONES[kind];

const named = (level, record) => record && element('p', `${level} `, element('b', record.name));

const nearMiss = ({ level, name, reason }) => element('p.quiet', `${level} `, element('b', name), ` lost: ${reason}`);

const othersText = (total, afterOthers) =>
  afterOthers ? `${count(total)} more did not win` : `${plural(total, 'selector')}, none near`;

const stepItem = ({ kind, name, verdict, selector, rule, effects, nearMisses, otherMisses }) =>
  element(
    'li',
    element('p', element('b', name), kind === 'filter' && element('span.quiet', ' filter')),
    badge(VERDICT_TONES[verdict], verdict),
    element(
      'div',
      named('selector', selector),
      named('rule', rule),
      effects.map((effect) => element('p', effect)),
      nearMisses.map(nearMiss),
      otherMisses > 0 && element('p.quiet', othersText(otherMisses, selector || nearMisses.length > 0)),
    ),
  );

const upstreamLine = ({ url, note, reason }) =>
  element('p', element('code', url), ' ', element('span.quiet', reason ? `${note}: ${reason}` : note));

const explanation = ({ steps, outcome, notes }) => [
  element(
    `div.outcome.${toneOf(outcome)}`,
    element('p', element('b', outcome.summary)),
    outcome.upstreams.map(upstreamLine),
    notes.map((note) => element('p.quiet', note)),
  ),
  element('ol.items.steps', steps.map(stepItem)),
];

export function watchExplain() {
  byId('explain-form').addEventListener('submit', async (event) => {
    event.preventDefault();
    const { verb, path, headers, peer } = Object.fromEntries(new FormData(event.target));
    const request = {
      method: verb.trim(),
      target: path.trim(),
      headers: headers.split(/\r?\n/).filter((line) => line.trim() !== ''),
      peerAddress: peer.trim() || undefined,
    };
    try {
      show('explanation', explanation(await call('../explain', request)));
    } catch (error) {
      show('explanation', element('p.error', error.message));
    }
  });
}
