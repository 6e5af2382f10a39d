/**
 * Gives the interned copy of a string, by using it as a property name. V8 keeps a substring as a view into its parent,
 * and such a view takes several times as long to use as a key or to concatenate.
 */
export function intern(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0] as string;
}
