/** The same text as the engine's one shared, flat copy. As a key or in a comparison, that copy is several times faster. */
export function intern(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0] as string;
}

const NOTHING: readonly never[] = [];

/** A list to keep. One that has grown has room for 16 more, which adds up over thousands of links. */
export function snug<T>(list: readonly T[]): readonly T[] {
  return list.length === 0 ? NOTHING : list.slice();
}
