/** A set of ids for each owner. Most selectors own one rule, so a lone id is kept without the cost of a `Set`. */
export class IdSets {
  private readonly byOwner = new Map<string, string | Set<string>>();

  has(owner: string): boolean {
    return this.byOwner.has(owner);
  }

  of(owner: string): Iterable<string> {
    const ids = this.byOwner.get(owner);
    return typeof ids === 'string' ? [ids] : (ids ?? []);
  }

  owners(): Iterable<string> {
    return this.byOwner.keys();
  }

  add(owner: string, id: string): void {
    const ids = this.byOwner.get(owner);
    if (ids === undefined) this.byOwner.set(owner, id);
    else if (typeof ids !== 'string') ids.add(id);
    else if (ids !== id) this.byOwner.set(owner, new Set([ids, id]));
  }

  delete(owner: string, id: string): void {
    const ids = this.byOwner.get(owner);
    const isEmptied = typeof ids === 'string' ? ids === id : ids?.delete(id) && ids.size === 0;
    if (isEmptied) this.byOwner.delete(owner);
  }
}
