import type { IncomingMessage, ServerResponse } from 'node:http';
import { dispatcher, unserved } from '../pipeline.js';
import { CUMULATIVE, type Outgoing } from '../protocol/message.js';
import type { Service } from '../service.js';
import { NodeRequest } from './node-request.js';

/** What Express adds to a request. */
interface Mounted {
  readonly baseUrl?: string;
  readonly originalUrl?: string;
  readonly params?: object;
  readonly route?: object;
}

function toRequest(raw: IncomingMessage & Mounted): NodeRequest {
  const { url = '/', baseUrl, originalUrl = url, params = {}, route } = raw;
  if (!baseUrl) return new NodeRequest(raw, url, '', raw);
  // Under use('/api/*rest'), as in NestJS's forRoutes, Express counts what the wildcard took as part of the mount path.
  const taken = route ? undefined : Object.values(params).find(Array.isArray);
  if (!taken) return new NodeRequest(raw, baseUrl + url, baseUrl, raw);
  const segments = baseUrl.split('/');
  return new NodeRequest(
    raw,
    originalUrl,
    segments.slice(0, segments.length - taken.filter(Boolean).length).join('/'),
    raw,
  );
}

function send(response: ServerResponse, { status, headers, body }: Outgoing): void {
  // Such as after a timeout of the app's.
  if (response.headersSent) return;
  for (const name of CUMULATIVE) {
    const earlier = headers[name] && response.getHeader(name);
    if (earlier) headers[name] = [earlier, headers[name]].flat().map(String);
  }
  if (body !== undefined) headers['content-length'] = String(Buffer.byteLength(body));
  response.writeHead(status, headers).end(body);
}

export function nodeAdapter(service: Service) {
  const dispatch = dispatcher(service);
  return (raw: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void => {
    const request = toRequest(raw);
    const pass = () => (next ? next() : unserved(service, request).then((outgoing) => send(response, outgoing)));
    const pending = dispatch(request);
    if (!pending && next) next();
    else {
      Promise.resolve(pending)
        .then((outgoing) => (outgoing ? send(response, outgoing) : pass()))
        .catch((error) => (next ? next(error) : response.destroy(error)));
    }
  };
}
