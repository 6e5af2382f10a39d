// Presents the result of one request.
import { type ExecutionContext, Logger } from '@nestjs/common';
import { messageOf, RelwayError } from '../../core/base/error.js';
import { type Bag, isObject } from '../../core/base/record.js';
import { warnOnce } from '../../core/base/warning.js';
import type { ResolvedLinkOptions } from '../../core/link/options.js';
import { mainEntityOf } from '../../core/present/main-entity.js';
import { type Copy, copyOf, presentCopy, withoutSecrets } from '../../core/present/present.js';
import { splitUrl } from '../../core/routing/base-url.js';
import type { Core } from '../../core/runtime/core.js';
import { readerFor } from '../routes/loaders.js';
import type { AppLinks } from './app-links.js';
import { LinkGuards } from './link-guards.js';
import { belowBase } from './mounted-registry.js';
import type { RelwayModuleOptions } from './options.js';
import { linksOfPage, type PresentsDeclaration, presentsOf, relsOf } from './presents.js';
import type { Replays } from './replays.js';
import type { PlatformRequest } from './request.js';
import { isData, writeHeaders } from './response.js';
import type { Stages } from './stages.js';

/** What the interceptor knows of a request. */
export interface Exchange {
  readonly context: ExecutionContext;
  readonly core: Core;
  readonly links: AppLinks;
  readonly options: RelwayModuleOptions;
  readonly stages: Stages;
  readonly replays: Replays;
  account(): Promise<unknown>;
  linkOptions(): ResolvedLinkOptions;
}

export const handlerName = (context: ExecutionContext): string =>
  `${context.getClass().name}.${context.getHandler().name}`;

function holdsRow(json: unknown, depth = 0): boolean {
  if (!isObject(json) || depth > 3) return false;
  return 'id' in json || '_id' in json || Object.values(json).some((it) => holdsRow(it, depth + 1));
}

/** A route that reads an entity or its list gave rows that are of no type, as when a DTO or a domain class is returned. */
function warnIfUnlinked({ core, context, links }: Exchange, json: unknown): void {
  const name = handlerName(context);
  const typeId = links.typeIdsByHandler.get(context.getHandler());
  if (typeId === undefined || !holdsRow(json)) return;
  const cause = `${name} serves "${typeId}", but nothing that it returns is known as an entity, so it gets no links`;
  const fix =
    'Give the class that it returns @Represents, or the handler @Presents, or mark a copy with represents(copy, entity).';
  warnOnce(core, 'RELWAY_UNKNOWN_OBJECT', `${cause}. ${fix}`);
}

/** An interceptor has made text or bytes of the handler's result, from which no field can be removed. */
function warnIfWrittenOut({ core, context, stages: { results } }: Exchange): void {
  const nodesOf = (result: object) => copyOf(core, result, {}, { stages: results, allowsStrays: true }).nodes;
  const nodes = results.filter(isData).flatMap(nodesOf);
  const secretive = nodes.find(({ type }) => type.hasHiddenFields || type.policy.guardsFields);
  if (!secretive) return;
  const cause = `An interceptor turns the result of ${handlerName(context)} into text, so the hidden and guarded fields of "${secretive.type.id}" cannot be removed`;
  const fix = 'Let it return data, or have it write out what present() gives.';
  warnOnce(core, 'RELWAY_UNKNOWN_OBJECT', `${cause}. ${fix}`);
}

async function addLinks(exchange: Exchange, copy: Copy, presents: PresentsDeclaration | undefined, onError?: OnError) {
  const { context, core, options, stages } = exchange;
  const http = context.switchToHttp();
  const request = http.getRequest<PlatformRequest>();
  const { rels, itemRels, listRels } = relsOf(options, presents);
  const { path, search } = splitUrl(request.originalUrl);
  const position = await presents?.page?.(stages.results.at(-1) ?? copy.json, request);
  const url = core.site.base.path + belowBase(core, path) + (search && `?${search}`);
  const links = presents && position ? linksOfPage(core, presents, handlerName(context), url, position) : [];
  const main = mainEntityOf(copy);
  const presented = await presentCopy(
    core,
    copy,
    { account: await exchange.account(), type: presents?.subject || undefined, rels, itemRels, listRels, links },
    {
      ofRequest: exchange.linkOptions(),
      reader: readerFor(options.load ?? {}, request),
      main,
      askRoute: new LinkGuards(context).mayFollow,
      onError,
    },
  );
  writeHeaders(http.getResponse(), presented, main);
  return presented.body;
}

type OnError = (error: unknown) => void;

export async function respond(exchange: Exchange, result: unknown): Promise<unknown> {
  if (!isData(result)) {
    if (typeof result === 'string' || isObject(result)) warnIfWrittenOut(exchange);
    return result;
  }
  const { context, core, stages, replays } = exchange;
  const { method, originalUrl } = context.switchToHttp().getRequest<PlatformRequest>();
  const [handler, name] = [context.getHandler(), handlerName(context)];
  const presents = presentsOf(context.getClass(), handler);
  const copyResult = () => copyOf(core, result, {}, { name, ...replays.sourcesOf(handler, originalUrl, stages) });
  const copy = copyResult();
  const isRead = method === 'GET' || method === 'HEAD';
  if (copy.nodes.length === 0) {
    if (isRead && !presents) warnIfUnlinked(exchange, copy.json);
    if (!presents?.page && !presents?.listRels) return result;
  } else if (isRead) replays.remember(handler, originalUrl, stages, copy.nodes);

  const strip = async (it: Copy, onError?: OnError) => {
    const account = await exchange.account().catch((error) => (onError ? onError(error) : Promise.reject(error)));
    return withoutSecrets(core, it, account, exchange.linkOptions(), onError);
  };
  const write = (it: Copy, onError?: OnError) =>
    presents?.subject === false ? strip(it, onError) : addLinks(exchange, it, presents, onError);
  try {
    return await write(copy);
  } catch (error) {
    if (isRead || (error instanceof RelwayError && error.code === 'STRICT_WARNING')) throw error;
    // The write has happened, and an error would make the client repeat it. So what cannot be decided is withheld.
    const cause = `The answer of ${name} is sent without the links and fields that could not be decided`;
    new Logger('RelwayModule').error(`${cause}: ${messageOf(error)}`, (error as Bag | undefined)?.stack);
    const ignore = () => {};
    return write(copyResult(), ignore).catch(() => strip(copyResult(), ignore));
  }
}
