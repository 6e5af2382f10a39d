// Reads and rewrites a Cache-Control that the app wrote (RFC 9111, section 5.2.2).

export const forbidsSharing = (cacheControl: unknown): boolean => /private|no-store/i.test(String(cacheControl));

const directivesOf = (cacheControl: unknown): string[] =>
  String(cacheControl)
    .split(',')
    .map((it) => it.trim())
    .filter(Boolean);

/** The same Cache-Control with `private` in place of `public` and `s-maxage`. */
export function asPrivate(cacheControl: string | string[]): string {
  return ['private', ...directivesOf(cacheControl).filter((it) => !/^(?:public|s-maxage=.*)$/i.test(it))].join(', ');
}

/** Values by name. A directive that has none gets ''. */
function parse(cacheControl: unknown): Map<string, string> {
  const pairs = directivesOf(cacheControl).map((it) => /^([^=]*)=?(.*)$/s.exec(it) as string[]);
  return new Map(pairs.map(([, name = '', value = '']) => [name.toLowerCase(), value]));
}

const RESTRICTIONS = ['private', 'no-cache', 'must-revalidate', 'proxy-revalidate', 'no-transform'];

/** An age that is no number counts as stale (section 4.2.1). */
const secondsOf = (age: string) => Number(age.replaceAll('"', '')) || 0;

/** `ours` with each restriction of `theirs`, so that it allows a cache nothing that either forbids. */
export function stricterOf(ours: string, theirs: string): string {
  const [result, other] = [parse(ours), parse(theirs)];
  if (result.has('no-store')) return ours;
  if (other.has('no-store')) return theirs;
  for (const name of RESTRICTIONS) if (other.has(name)) result.set(name, '');
  const ages = { 'max-age': other.get('max-age'), 's-maxage': other.get('s-maxage') ?? other.get('max-age') };
  for (const [name, limit] of Object.entries(ages)) {
    // A shared cache goes by max-age where there is no s-maxage.
    const age = result.get(name) ?? result.get('max-age');
    if (limit !== undefined && age !== undefined && secondsOf(limit) < secondsOf(age))
      result.set(name, String(secondsOf(limit)));
  }
  if (result.has('private')) for (const name of ['public', 's-maxage']) result.delete(name);
  if (result.has('no-cache')) result.delete('immutable');
  return [...result].map(([name, value]) => (value ? `${name}=${value}` : name)).join(', ');
}
