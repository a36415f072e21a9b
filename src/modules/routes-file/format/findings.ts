/** The way to a value from the top of the file. */
export type Path = readonly (string | number)[];

export interface Finding {
  readonly path: Path;
  /** Never holds a value that may be a secret. */
  readonly message: string;
}

/** `routes[2].plugins.jwt` */
export const pathText = (path: Path): string =>
  path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
