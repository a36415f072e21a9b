import { topic } from '../runtime/index.js';

/** Accepts the empty state of one source, or of all. Answers with those that had one, or nothing for an unknown name. */
export const ACCEPT_EMPTY = topic<{ readonly source?: string }, { readonly accepted?: string[] }>('sync.acceptEmpty');
