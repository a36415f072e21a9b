/** Compares the fields that `expected` names. A regular expression stands for text that it matches. */
export function expectFields(actual, expected, note = '') {
  for (const [name, value] of Object.entries(expected)) {
    const message = `${name} is ${JSON.stringify(actual[name])} ${note}`;
    if (value instanceof RegExp) expect(actual[name], message).toMatch(value);
    else expect(actual[name], message).toStrictEqual(value);
  }
}
