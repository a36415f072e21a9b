/** Keeps the result for the last text. The conditions of a request ask about the same text one after another. */
export function rememberLast<R>(compute: (text: string) => R): (text: string) => R {
  let lastText: string | undefined;
  let lastResult: R;
  return (text) => {
    if (text !== lastText) {
      lastResult = compute(text);
      lastText = text;
    }
    return lastResult;
  };
}
