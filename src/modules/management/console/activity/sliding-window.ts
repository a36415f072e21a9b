/** Keeps the counts of the recent past in a few slots, and forgets a whole slot at a time. Times are in ms. */
export class SlidingWindow<Slot> {
  private readonly slots: { readonly startedAt: number; readonly counts: Slot }[];

  constructor(
    private readonly spanMs: number,
    private readonly slotMs: number,
    private readonly newSlot: () => Slot,
    now: number,
  ) {
    this.slots = [{ startedAt: now, counts: newSlot() }];
  }

  /** The slot to add to. */
  get current(): Slot {
    return this.slots.at(-1)!.counts;
  }

  get all(): Slot[] {
    return this.slots.map(({ counts }) => counts);
  }

  /** When the oldest slot began. */
  get since(): number {
    return this.slots[0]!.startedAt;
  }

  advance(now: number): void {
    if (now - this.slots.at(-1)!.startedAt >= this.slotMs) this.slots.push({ startedAt: now, counts: this.newSlot() });
    while (this.slots.length > 1 && now - this.slots[1]!.startedAt >= this.spanMs - this.slotMs / 2) this.slots.shift();
  }
}
