import { hash, timingSafeEqual } from 'node:crypto';

const digest = (value: string | Buffer): Buffer => hash('sha256', value, 'buffer');

/** Compares digests, so that the time taken tells nothing of the secret's content or length. */
export class Secret {
  readonly #digest: Buffer;

  constructor(text: string) {
    this.#digest = digest(text);
  }

  equalsText(text: string | undefined): boolean {
    return text !== undefined && timingSafeEqual(digest(text), this.#digest);
  }

  equalsHeader(value: string | undefined): boolean {
    return value !== undefined && timingSafeEqual(digest(Buffer.from(value, 'latin1')), this.#digest);
  }
}
