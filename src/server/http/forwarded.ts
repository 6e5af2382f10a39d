// The host that a client asked for, which a proxy may report in Forwarded (RFC 7239) or X-Forwarded-Host.
import { firstValue, type HandlerRequest } from '../../request/message.js';

/** One `name=value`, or none, and what ends it. A value is a token or a quoted string; nginx leaves `host:port` unquoted. */
const PAIR = /[ \t]*(?:([\w!#$%&'*+.^`|~-]+)=(?:([\w!#$%&'*+.^`|~:[\]-]+)|"((?:[^"\\]|\\.)*)")[ \t]*)?([;,]|$)/y;

/** The parameters of the first element, which the proxy nearest to the client wrote. `undefined` if it is malformed. */
function firstElement(header: string): Map<string, string> | undefined {
  const parameters = new Map<string, string>();
  PAIR.lastIndex = 0;
  for (let pair = PAIR.exec(header); pair; pair = PAIR.exec(header)) {
    const [, name, token, quoted = '', end] = pair;
    if (name !== undefined) {
      // RFC 7239, section 4: a parameter occurs at most once in an element.
      if (parameters.has(name.toLowerCase())) return undefined;
      parameters.set(name.toLowerCase(), token ?? quoted.replace(/\\(.)/g, '$1'));
    }
    if (end === '' || (end === ',' && parameters.size > 0)) return parameters;
  }
  return undefined;
}

/** The host and port that the client used. It is unknown if a trusted `Forwarded` cannot be read. */
export function requestHost({ headers }: HandlerRequest, trustProxy: boolean): string | undefined {
  const direct = headers.get('host') ?? undefined;
  if (!trustProxy) return direct;
  const [reported, forwarded] = [firstValue(headers.get('x-forwarded-host')), headers.get('forwarded')];
  if (reported || forwarded === null) return reported || direct;
  const element = firstElement(forwarded);
  return element && (element.get('host') ?? direct);
}
