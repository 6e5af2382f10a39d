import type { IncomingMessage, ServerResponse } from 'node:http';
import { CUMULATIVE_HEADERS, type Outgoing } from '../request/message.js';
import { expressUrl } from '../request/request-url.js';
import type { Service } from './api/service.js';
import { NodeRequest } from './node-request.js';
import { dispatcher, unserved } from './pipeline.js';
import { PRIVATE, underAppPolicy } from './response-headers.js';

function toRequest(raw: IncomingMessage): NodeRequest {
  const { url, mount } = expressUrl(raw);
  return new NodeRequest(raw, url, mount, raw);
}

/** A response that sets a cookie is never shared. Session middleware sets its cookie last of all, inside `writeHead`. */
function writeSharedHead(response: ServerResponse, status: number, headers: Outgoing['headers'], tagHeader: string) {
  const setHeader = response.setHeader.bind(response);
  const unshareIfCookie = () => {
    if (response.hasHeader('set-cookie')) setHeader('cache-control', PRIVATE).removeHeader(tagHeader);
    return response;
  };
  for (const [name, value] of Object.entries(headers)) setHeader(name, value);
  response.setHeader = (name, value) => setHeader(name, value) && unshareIfCookie();
  unshareIfCookie().writeHead(status);
}

export function sendToNode(response: ServerResponse, outgoing: Outgoing): void {
  // The app may have answered already, as after a timeout of its own.
  if (response.headersSent) return;
  const { status, headers, body, tagHeader } = underAppPolicy(outgoing, response.getHeader('cache-control'));
  for (const name of CUMULATIVE_HEADERS) {
    const earlier = headers[name] && response.getHeader(name);
    if (earlier) headers[name] = [earlier, headers[name]].flat().map(String);
  }
  if (body !== undefined) headers['content-length'] = String(Buffer.byteLength(body));
  if (tagHeader) writeSharedHead(response, status, headers, tagHeader);
  else response.writeHead(status, headers);
  response.end(body);
}

export function nodeAdapter(service: Service) {
  const dispatch = dispatcher(service);
  return (raw: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void => {
    const request = toRequest(raw);
    const pass = () => (next ? next() : unserved(service, request).then((outgoing) => sendToNode(response, outgoing)));
    const pending = dispatch(request);
    if (!pending && next) next();
    else {
      Promise.resolve(pending)
        .then((outgoing) => (outgoing ? sendToNode(response, outgoing) : pass()))
        .catch((error) => (next ? next(error) : response.destroy(error)));
    }
  };
}
