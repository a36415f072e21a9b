// The cases that Yugate does not pass; docs/contributing.md gives the reasons. Those that fail every time are
// `it.failing`, so mending one turns its test red until its name is taken off the list. The others are skipped.

const FAILING = [
  'request: HTTP/1.2 is served as 1.1',
  'request: another protocol in the request line',
  'upgrade: a bad chunk under an h2c offer',
];

const KNOWN = {
  netty: { failing: FAILING, unsteady: {} },
  webClient: { failing: FAILING, unsteady: { 'reply: a tab after chunked': 'fails on Node 20' } },
};

/** Adds `fails` to each case, and the reason to `skip` it if there is one. */
export function markKnown(cases, strategy) {
  const { failing, unsteady } = KNOWN[strategy];
  const names = new Set(cases.map(({ name }) => name));
  const strays = [...failing, ...Object.keys(unsteady)].filter((name) => !names.has(name));
  if (strays.length > 0) throw new Error(`No case has the name: ${strays.join('; ')}`);
  return cases.map((one) => ({ ...one, fails: failing.includes(one.name), skip: unsteady[one.name] }));
}
