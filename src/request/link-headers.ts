// The headers that a link's own options give each response of its route.
import { linkHeader } from '../core/format/link-header.js';
import type { CompiledLink } from '../core/link/compiled-link.js';

export type LinkHeaders = Readonly<Record<string, string>>;

/** The URL is a credential, so no cache may keep its answer and no page may pass it on. */
export const OF_SIGNED: LinkHeaders = { 'cache-control': 'private, no-store', 'referrer-policy': 'no-referrer' };

export function headersOf({ declaration: { signed, deprecated } }: CompiledLink): LinkHeaders | undefined {
  if (!deprecated) return signed ? OF_SIGNED : undefined;
  const { since, sunset, href } = deprecated;
  return {
    ...(signed && OF_SIGNED),
    // RFC 9745 takes a Structured Field date, and RFC 8594 an HTTP date.
    deprecation: `@${Math.floor(new Date(since).getTime() / 1000)}`,
    ...(sunset !== undefined && { sunset: new Date(sunset).toUTCString() }),
    ...(href !== undefined && { link: linkHeader([{ rel: 'deprecation', href }]) }),
  };
}
