import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Json } from '../shared/json/json.js';

export const MAX_GENERATED_CHARS = 1024 * 1024;

export const TOO_MUCH_OUTPUT = new GatewayError(500, 500, `The mock generates over ${MAX_GENERATED_CHARS} characters`);

/** The making of one answer. Counts can come from the request, so whatever generates pays first. */
export class Rendering {
  private spentChars = 0;
  private request: Json | undefined;

  constructor(private readonly describeRequest: () => Json) {}

  get req(): Json {
    return (this.request ??= this.describeRequest());
  }

  readonly spend = (chars: number): void => {
    this.spentChars += chars;
    if (this.spentChars > MAX_GENERATED_CHARS) throw TOO_MUCH_OUTPUT;
  };
}
