export function hostMatcher(pattern: string | undefined): (hostname: string) => boolean {
  if (!pattern) return () => false;
  const regex = new RegExp(`^(?:${pattern})$`, 'i');
  return (hostname) => regex.test(hostname);
}
