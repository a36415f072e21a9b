/** Keeps the result for the last text. The conditions of a request ask about the same text one after another. */
export function rememberLast<R>(compute: (text: string) => R): (text: string) => R {
  let last: { readonly text: string; readonly result: R } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, result: compute(text) };
    return last.result;
  };
}
