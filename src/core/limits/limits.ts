/** Budgets that all workers of one gateway share. */
export type Limits = object;
