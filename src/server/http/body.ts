import type { HandlerRequest, Incoming } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { isDeeper } from '../operations/depth.js';

export interface BodyLimits {
  readonly body: number;
  readonly depth: number;
}

const BYTE_ORDER_MARKS: Record<string, string> = { '255,254': 'utf-16le', '254,255': 'utf-16be', '239,187': 'utf-8' };

export function mediaTypeOf({ headers }: HandlerRequest): string {
  return (headers.get('content-type')?.split(';', 1)[0] ?? '').trim().toLowerCase();
}

export function sendsJson(request: HandlerRequest): boolean {
  const type = mediaTypeOf(request);
  if (type === 'application/merge-patch+json') return request.method === 'PATCH';
  return /^application\/(?:hal\+|prs\.hal-forms\+)?json$/.test(type);
}

function decoderFor(request: HandlerRequest, [first, second]: Uint8Array): InstanceType<typeof TextDecoder> {
  const marked = BYTE_ORDER_MARKS[`${first},${second}`];
  const label = /;[ \t]*charset="?([^\s";]+)/i.exec(request.headers.get('content-type') ?? '')?.[1];
  try {
    return new TextDecoder(marked ?? label ?? 'utf-8', { fatal: true });
  } catch {
    throw new HttpProblem(415, 'The charset of the body is unknown. Send UTF-8.');
  }
}

/** The body as text, or the value that a parser of the app has already made of it. */
export async function readText(
  request: Incoming,
  { body: limit, depth }: BodyLimits,
): Promise<string | { readonly parsed: unknown }> {
  const declared = Number(request.headers.get('content-length'));
  const payload = declared > limit ? undefined : await request.read(limit);
  const tooLarge = () => new HttpProblem(413, `The body is over the limit of ${limit} bytes. Send less.`);
  if (payload === undefined) throw tooLarge();
  if (typeof payload === 'string') return payload.replace(/^\uFEFF/, '');
  if (!(payload instanceof Uint8Array)) {
    // The app's parser has read it, perhaps in chunks or compressed, under limits of its own.
    if (isDeeper(payload.parsed, depth)) throw tooDeep(depth);
    if (JSON.stringify(payload.parsed).length > limit) throw tooLarge();
    return payload;
  }
  if (!/^(?:identity)?$/i.test(request.headers.get('content-encoding') ?? '')) {
    const headers = { 'accept-encoding': 'identity' };
    throw new HttpProblem(415, 'The body is compressed. Send it without Content-Encoding.', { headers });
  }
  const decoder = decoderFor(request, payload);
  // Some clients call any body ISO-8859-1 or ASCII, though JSON is UTF-8 whatever the label (RFC 8259, section 11).
  const isLatin = decoder.encoding === 'windows-1252' && sendsJson(request);
  for (const each of isLatin ? [new TextDecoder('utf-8', { fatal: true }), decoder] : [decoder]) {
    try {
      return each.decode(payload);
    } catch {
      // Try the next decoder.
    }
  }
  throw new HttpProblem(400, 'The body is not valid text in its charset. Send UTF-8, or name the charset.');
}

export const tooDeep = (depth: number): HttpProblem =>
  new HttpProblem(400, `The JSON nests deeper than ${depth} levels. Flatten it.`);

export function joinChunks(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

export const incompleteBody = (): HttpProblem => new HttpProblem(400, 'The body broke off. Send the request again.');
