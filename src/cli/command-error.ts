/** A failure that the user can mend. It is printed as one line, with no stack trace, and the exit code is 1. */
export class CommandError extends Error {}
