/** A value as a failure's message shows it, with the middle of a long text left out. */
export function show(value) {
  if (value instanceof RegExp) return String(value);
  if (typeof value !== 'string' || value.length <= 300) return JSON.stringify(value);
  return `${JSON.stringify(value.slice(0, 220))}...${JSON.stringify(value.slice(-40))} (${value.length} bytes)`;
}
