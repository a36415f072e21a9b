/** A pattern's steps: literal text, `*` for any one step, and a final `**` for any further ones. */
export type Outline = readonly string[];

/** An outline takes in everything that its pattern matches, and perhaps more. */
export function outlineOf(host: string | undefined, pattern: string): Outline {
  const steps = [host ?? '*'];
  for (const segment of pattern.split(/\/+/).slice(1)) {
    if (segment === '**' || steps.length > 32) return [...steps, '**'];
    steps.push(/[*?{%]/.test(segment) ? '*' : segment);
  }
  return steps;
}

export function mayOverlap(a: Outline, b: Outline): boolean {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const [mine, theirs] = [a[index], b[index]];
    if (mine === '**' || theirs === '**') return true;
    if (mine === undefined || theirs === undefined || (mine !== theirs && mine !== '*' && theirs !== '*')) return false;
  }
  return true;
}

interface Node<T> {
  children?: Map<string, Node<T>>;
  /** Of the outlines that end here. */
  ending?: T;
  /** Of those that pass through or end here. */
  all?: T;
}

/** Sums up the values of all the outlines that may overlap a given one, without visiting each. */
export class OverlapIndex<T> {
  private readonly root: Node<T> = {};

  /** `combine` must not mind order or repeats. */
  constructor(private readonly combine: (a: T, b: T) => T) {}

  add(outline: Outline, value: T): void {
    let node = this.root;
    for (const step of outline) {
      const child = node.children?.get(step) ?? {};
      (node.children ??= new Map()).set(step, child);
      node = child;
      node.all = this.join(node.all, value);
    }
    node.ending = this.join(node.ending, value);
  }

  overlapping(outline: Outline, node = this.root, depth = 0): T | undefined {
    const step = outline[depth];
    if (step === '**') return node.all;
    const { children } = node;
    let sum = children?.get('**')?.ending;
    if (step === undefined) return this.join(sum, node.ending);
    for (const child of (step === '*' ? children?.values() : [children?.get(step), children?.get('*')]) ?? []) {
      if (child) sum = this.join(sum, this.overlapping(outline, child, depth + 1));
    }
    return sum;
  }

  private join(a: T | undefined, b: T | undefined): T | undefined {
    return a === undefined ? b : b === undefined ? a : this.combine(a, b);
  }
}
