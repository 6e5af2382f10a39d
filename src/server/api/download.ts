// The bytes of a binary field as a file, at the URL of their entity or revision with `?download=<field>`.

import { show } from '../../core/base/error.js';
import { withSuffix } from '../../core/link/suffix.js';
import { fieldValue } from '../../core/runtime/plain-value.js';
import type { Outgoing } from '../../request/message.js';
import { badParameter, notFound } from '../../request/problem.js';
import { parsePairs } from '../http/form-body.js';
import { visibleFields } from '../operations/field-rights.js';
import { isInTemplate, type RequestContext, type RouteContext } from './context.js';
import type { Endpoint } from './endpoint.js';
import { fieldNamed, readQuery } from './query.js';

/**
 * Whether `?download` asks for a file at this endpoint. Where it does not, a parameter of that name is left to the app.
 */
export function hasDownloads(endpoint: Endpoint): boolean {
  const { servedRel, type } = endpoint;
  return (
    (servedRel === 'canonical' || servedRel === 'revision') &&
    type.exposed.some(({ valueKind }) => valueKind.isDownload) &&
    !isInTemplate(endpoint, 'download')
  );
}

export function wantsDownload({ method, requestUrl: { search } }: RequestContext, endpoint: Endpoint): boolean {
  if (method !== 'GET' || search === '' || !hasDownloads(endpoint)) return false;
  return parsePairs(search).get('download')?.some(Boolean) ?? false;
}

/** `item` is the position in a `many` field. */
export const downloadHref = (href: string, field: string, item?: number): string =>
  withSuffix(href, { query: { download: field, item } });

/** The bytes may be anything, such as HTML with a script, so the headers keep a browser from showing them. */
export async function serveDownload(context: RouteContext): Promise<Outgoing> {
  const { core, type, found, endpoint } = context;
  const entity = found.entity as object;
  const holder = endpoint.servedRel === 'revision' ? (found.revision as object) : entity;
  const query = readQuery(context);
  const files = (await visibleFields(context, type, entity, holder)).filter(({ valueKind }) => valueKind.isDownload);
  const field = fieldNamed(files, query.get('download') as string, 'download', 'download');
  const item = query.get('item') ?? '0';
  if (!/^\d+$/.test(item)) throw badParameter('item', `"item" cannot be ${show(item)}. Give a position, from 0.`);
  const bytes = [fieldValue(field, holder, core)].flat()[Number(item)];
  if (!(bytes instanceof Uint8Array)) throw notFound();
  const headers = {
    'content-type': 'application/octet-stream',
    'content-disposition': `attachment; filename="${`${type.id}-${field.name}`.replace(/[^\w-]/g, '_')}.bin"`,
    'x-content-type-options': 'nosniff',
    'content-security-policy': "default-src 'none'; sandbox",
  };
  return { status: 200, headers, body: bytes };
}
