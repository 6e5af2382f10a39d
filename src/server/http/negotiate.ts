import Negotiator from 'negotiator';

const MAX_CACHED = 64;

/** Every response is UTF-8, and a profile is only a hint. Negotiator would take either parameter for another media type. */
const IGNORED_PARAMETERS = /;[ \t]*(?:charset="?utf-?8"?|profile=(?:"[^"]*"|[^;,]*))/gi;

/** Gives a function that picks the media type that an `Accept` header prefers. The earlier one wins a tie. */
export function negotiator(mediaTypes: readonly string[]): (accept: string | null) => string | undefined {
  const cache = new Map<string, string | undefined>();
  return (accept) => {
    if (!accept) return mediaTypes[0];
    let chosen = cache.get(accept);
    if (chosen === undefined) {
      const headers = { accept: accept.replace(IGNORED_PARAMETERS, '') };
      chosen = new Negotiator({ headers }).mediaType([...mediaTypes]);
      if (cache.size >= MAX_CACHED) cache.clear();
      cache.set(accept, chosen);
    }
    return chosen;
  };
}
