// An entity tag is "<state>-<representation>". A cache compares the whole tag, since links differ by user and format. A
// write compares only the state part, so a tag from any format, with or without embeds, works in If-Match.

import type { HandlerRequest, Outgoing } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { checksum } from './checksum.js';

export function entityTag(stateJson: string, mediaType: string, body: string): string {
  // Two media types may have the same body. Prefixing the body with its type would copy it, so the type is the seed.
  let seed = 0;
  for (let at = 0; at < mediaType.length; at++) seed = (Math.imul(seed, 31) + mediaType.charCodeAt(at)) | 0;
  return `"${checksum(stateJson)}-${checksum(body, seed)}"`;
}

const OUR_TAG = /"[\w-]{12}-[\w-]{12}"/;

export function sendsOurTag({ headers }: HandlerRequest): boolean {
  return OUR_TAG.test(`${headers.get('if-match')} ${headers.get('if-none-match')}`);
}

/**
 * RFC 9110, section 13.1: If-Match takes no weak tag. We depart from that for our own tags, as a proxy that compresses
 * marks them weak though they still name the exact state.
 */
function listsTag(header: string, start: string, weak: boolean): boolean {
  return header.split(',').some((member) => {
    const tag = member.trim();
    return tag === '*' || tag.startsWith(start) || (weak && tag.startsWith(`W/${start}`));
  });
}

const changed = () => new HttpProblem(412, 'This has changed since you read it. Read it again, then retry.');

/** Turns the answer to a GET into 304 if the client has it already. */
export function unlessCached({ headers }: HandlerRequest, response: Outgoing): Outgoing {
  const tag = response.headers.etag as string;
  const [required, cached] = [headers.get('if-match'), headers.get('if-none-match')];
  if (required !== null && !listsTag(required, tag, OUR_TAG.test(tag))) throw changed();
  if (cached === null || !listsTag(cached, tag, true)) return response;
  const { 'content-type': _, ...kept } = response.headers;
  return { status: 304, headers: kept };
}

/** Throws 412 unless the request's conditions hold for an entity in this state. */
export function checkPreconditions({ headers }: HandlerRequest, stateJson: string): void {
  const start = `"${checksum(stateJson)}-`;
  const [required, refused] = [headers.get('if-match'), headers.get('if-none-match')];
  if (required !== null && !listsTag(required, start, true)) throw changed();
  if (refused !== null && listsTag(refused, start, true)) {
    throw new HttpProblem(412, 'If-None-Match names the current state. Remove that header to change it.');
  }
}
