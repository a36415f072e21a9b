// Arranges the cases of the conformance and wire suites, which are data.

/** Makes one list of `{ topic: cases }`, with the topic in front of each name. */
export const byTopic = (topics) =>
  Object.entries(topics).flatMap(([topic, cases]) => cases.map((one) => ({ ...one, name: `${topic}: ${one.name}` })));

function titleOf(settings) {
  const sections = new Set(Object.keys(settings).map((key) => key.split('.')[1]));
  return sections.size === 0 ? 'with the common settings' : `with settings for ${[...sections].join(', ')}`;
}

/** Gives `{ title, settings, cases }` for each gateway that is needed. A case's own `settings` win over `common`. */
export function groupBySettings(cases, common) {
  const groups = new Map();
  for (const one of cases) {
    const own = Object.fromEntries(Object.entries(one.settings ?? {}).filter(([key, value]) => common[key] !== value));
    const key = JSON.stringify(own);
    if (!groups.has(key)) groups.set(key, { title: titleOf(own), settings: { ...common, ...own }, cases: [] });
    groups.get(key).cases.push(one);
  }
  return [...groups.values()];
}
