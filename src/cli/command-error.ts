/** A failure that the user can mend. It is printed as one line, with no stack trace, and the exit code is 1. */
export class CommandError extends Error {}

/** Runs `write`, and reports its failure as the user's to mend. */
export function writing(file: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw new CommandError(`cannot write ${file}: ${(error as NodeJS.ErrnoException).code}`);
  }
}
