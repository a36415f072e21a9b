/** The way to a value from the top of the file. */
export type Path = readonly (string | number)[];

export interface Finding {
  readonly path: Path;
  /** A key below `path` that gives the line, and is not shown because it may hold a secret. */
  readonly hiddenKey?: string;
  /** Never holds a value that may be a secret. */
  readonly message: string;
}

/** `routes[2].plugins.jwt` */
export const pathText = (path: Path): string =>
  path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
