/** The account of every request: how it ended for its client, and how often the gateway logged it. */
export class Ledger {
  total = 0;
  faults = [];
  /** By kind of request. */
  counts = {};
  /** The requests of this round, by id. */
  #open = new Map();

  fault(text) {
    this.faults.push(text);
  }

  /** Gives the id of a new request. `mayBeLost()` says whether a killed worker may have held it. */
  open(kind, mayBeLost) {
    const id = `id${++this.total}`;
    this.#open.set(id, { kind, mayBeLost, logged: 0 });
    return id;
  }

  count(kind, outcome) {
    (this.counts[kind] ??= { expected: 0, 'lost to a kill': 0, wrong: 0 })[outcome]++;
  }

  /** A kind that never ran, or was always lost to a kill, has shown nothing. */
  expectServed(kinds) {
    for (const kind of kinds)
      if (!this.counts[kind]?.expected) this.fault(`no request was served of the kind: ${kind}`);
  }

  logged(path) {
    const id = /\/(id\d+)$/.exec(path)?.[1];
    if (id === undefined) return;
    const entry = this.#open.get(id);
    if (!entry || ++entry.logged > 1) this.fault(`${path} was logged twice, or after its round`);
  }

  unlogged() {
    return [...this.#open].flatMap(([id, { kind, logged, mayBeLost }]) =>
      logged || mayBeLost() ? [] : `${kind} ${id}`,
    );
  }

  /** Writes off the requests that are not in the log, which dropped that many lines. Gives their number. */
  excuseUnlogged(droppedLines) {
    const { length } = this.unlogged();
    if (length > droppedLines) this.fault(`${length} requests are not in the log, which dropped ${droppedLines} lines`);
    this.#open.clear();
    return length;
  }

  closeRound() {
    for (const request of this.unlogged()) this.fault(`${request} is missing from the access log`);
    this.#open.clear();
  }
}
