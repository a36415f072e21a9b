const MAX_TOKENS = 200;

/** Spring's `prod & (eu | !us)`; a comma is another "or". Undefined when the expression is malformed. */
export function matchesProfiles(expression: string, active: readonly string[]): boolean | undefined {
  const tokens: string[] = expression.match(/[!&|,()]|[^\s!&|,()]+/g) ?? [];
  let malformed = tokens.length > MAX_TOKENS;
  const take = (...wanted: string[]) => wanted.includes(tokens[0] ?? '') && tokens.shift() !== undefined;

  function operand(): boolean {
    if (take('!')) return !operand();
    const grouped = take('(');
    if (grouped) {
      const value = anyOf();
      if (!take(')')) malformed = true;
      return value;
    }
    const name = tokens.shift() ?? '';
    if (/^[&|,)]?$/.test(name)) malformed = true;
    return active.includes(name);
  }

  function allOf(): boolean {
    let value = operand();
    while (take('&')) value = operand() && value;
    return value;
  }

  function anyOf(): boolean {
    let value = allOf();
    while (take('|', ',')) value = allOf() || value;
    return value;
  }

  const value = !malformed && anyOf();
  return malformed || tokens.length > 0 ? undefined : value;
}
