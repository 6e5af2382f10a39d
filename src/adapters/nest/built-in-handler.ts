// The pipeline of `createHandler` on Nest's two platforms. It is loaded only for an app that has a `@RelwayController`.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Outgoing } from '../../request/message.js';
import { methodsAt } from '../../server/api/endpoint.js';
import type { HandlerOptions } from '../../server/api/options.js';
import { Service } from '../../server/api/service.js';
import { sendToFastify } from '../../server/fastify.js';
import { forgeryProblem } from '../../server/http/cross-site.js';
import { sendToNode } from '../../server/node.js';
import { NodeRequest } from '../../server/node-request.js';
import { type Dispatch, dispatcher } from '../../server/pipeline.js';
import { globalRoots, servedRoots } from '../../server/served-roots.js';
import type { AppLinks } from './app-links.js';
import type { PlatformRequest } from './request.js';

export class BuiltInHandler {
  private readonly service: Service;
  private readonly dispatch: Dispatch;

  /** It has the links as declared, and puts the mount of each request before them. */
  constructor(
    links: AppLinks,
    options: HandlerOptions,
    private readonly platform: string,
  ) {
    this.service = new Service(links.registry, links.declared, options);
    this.dispatch = dispatcher(this.service);
  }

  /** Whole paths, and prefixes that end in "/*". "/" is a link to the root, and "" the index, which needs no slash. */
  get roots(): string[] {
    return [
      ...new Set([...servedRoots(this.service), ...globalRoots(this.service).map((it) => (it === '/' ? '' : it))]),
    ];
  }

  methodsOf({ entry }: CompiledLink): readonly string[] {
    const endpoint = entry && this.service.endpoints.get(entry.route);
    return endpoint ? methodsAt(endpoint) : [];
  }

  /** Pages have buttons that post to the app's `@LinkRoute` handlers, so those need the protection of the pages' forms. */
  forgeryRefusal(request: PlatformRequest, origin: string): Outgoing | undefined {
    const { html, trustProxy } = this.service.options;
    return html ? forgeryProblem(this.toRequest(request, ''), origin, trustProxy === true)?.toJson() : undefined;
  }

  async answer(request: PlatformRequest, response: object, mount: string): Promise<boolean> {
    const outgoing = await this.dispatch(this.toRequest(request, mount));
    if (!outgoing) return false;
    if (this.platform !== 'fastify') sendToNode(response as ServerResponse, outgoing);
    else {
      sendToFastify(response as FastifyReply, outgoing);
      // Fastify answers by itself if an async handler ends before the `onSend` hooks do.
      await response;
    }
    return true;
  }

  private toRequest(request: PlatformRequest, mount: string): NodeRequest {
    const raw = request as unknown as FastifyRequest & IncomingMessage;
    return new NodeRequest(raw, request.originalUrl, mount, this.platform === 'fastify' ? raw.raw : raw);
  }
}
