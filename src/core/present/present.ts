import { reachOf } from '../access/belongs.js';
import { AccessChecker } from '../access/checker.js';
import type { LinkContext } from '../access/link-context.js';
import type { EntityReader } from '../access/loader.js';
import { observersOfRegistries, type RequestObserver } from '../access/observer.js';
import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError, show } from '../base/error.js';
import { type Bag, isObject, put, read } from '../base/record.js';
import { refuseUnknownOptions } from '../base/suggest.js';
import { requireLinks } from '../format/concrete.js';
import { declareCurie, type HalLinks, halLinksWithoutCuries } from '../format/hal.js';
import { headerLinks } from '../format/header-links.js';
import type { LinksOptions, ResolvedLinkOptions } from '../link/options.js';
import type { Curie, WebLink } from '../link/web-link.js';
import type { Registry } from '../registry/registry.js';
import type { Subject } from '../registry/typed-url.js';
import { type Core, coreOf } from '../runtime/core.js';
import { scalarText } from '../template/expand.js';
import { hasAccessRules } from './access-rules.js';
import { embedEntities } from './embed.js';
import type { EntityNode } from './entity-node.js';
import { type CopyOptions, JsonCopier } from './json-copy.js';
import { addLinks, listLinksOf, NodeLinks } from './node-links.js';
import { primeTargets } from './prime-targets.js';
import { allBut, relFilter } from './rel-filter.js';
import { type RowTypes, rowTypesOf, typeOfListIn } from './row-types.js';
import { SecretFields } from './secret-fields.js';

/** Options of `present`. */
export interface PresentOptions extends Omit<LinksOptions, 'entity'> {
  /** Whose permissions the links and the fields follow. */
  readonly account?: unknown;
  /** The type of a plain row, or of the rows in a list or in an envelope such as `{ items, total }`. */
  readonly type?: Subject;
  /** The types of plain rows further in, by member or dotted path: `{ comments: 'comment', 'comments.author': 'user' }`. */
  readonly nested?: Readonly<Record<string, Subject>>;
  /** Links of the response as a whole, such as those of `pageLinks`. */
  readonly links?: readonly WebLink[];
  /** The only rels that entities get. */
  readonly rels?: readonly string[];
  /** Takes the place of `rels` for the items of a list and for nested entities. */
  readonly itemRels?: readonly string[];
  /** The type's own links, such as `create`, that go once on a list, even an empty one, and not on its items. */
  readonly listRels?: readonly string[];
  /** `'hal'` moves nested entities and the items of a list to `_embedded`. */
  readonly format?: 'json' | 'hal';
}

/** What `present` gives. */
export interface Presented<Body = unknown> {
  /** Plain JSON data. */
  readonly body: Body;
  /** `link` if there is a link for it, and for HAL `content-type`. */
  readonly headers: Record<string, string>;
}

const OPTIONS =
  'account type nested links rels itemRels listRels format params absolute alias variant language baseUrl'.split(' ');

function checkCall(value: unknown, options: PresentOptions): void {
  refuseUnknownOptions('present', options, OPTIONS);
  const { format = 'json', links = [], account } = options;
  requireLinks(links);
  if (format !== 'json' && format !== 'hal')
    throw new RelwayError('INVALID_OPTION', `present: "format" cannot be ${show(format)}. Use 'json' or 'hal'.`);
  if (ignoreIfPending(value))
    throw new RelwayError('INVALID_VALUE', 'present was given a promise or a query. Await it first.');
  if (ignoreIfPending(account)) throw new RelwayError('INVALID_OPTION', 'present: "account" is a promise. Await it.');
}

/** A call that names a tenant puts every URL on its host, where the entities of other tenants are not served. */
function checkerFor(
  core: Core,
  account: unknown,
  { params = {}, inherited = {} }: ResolvedLinkOptions,
  observer?: RequestObserver,
  onError?: RequestParts['onError'],
): AccessChecker {
  const given: Record<string, string> = {};
  for (const name of core.site.placeholders) {
    const text = scalarText(read(params, name) ?? read(inherited, name));
    if (text !== undefined) put(given, name, text);
  }
  return new AccessChecker(account, reachOf(core, given), observer, { isForLinks: true, onError });
}

function declareCuries(json: Bag, curies: Iterable<Curie>): void {
  for (const curie of curies) {
    json._links ??= {};
    declareCurie(json._links as HalLinks, curie);
  }
}

/** What a framework knows of the request. */
interface RequestParts {
  /** Takes the place of the link options. */
  readonly ofRequest?: ResolvedLinkOptions;
  readonly observer?: RequestObserver;
  /** Finds the targets of links whose type has no storage. */
  readonly reader?: EntityReader;
  /** The entity in an envelope that the response is about. Its links go in the header. */
  readonly main?: EntityNode | undefined;
  readonly askRoute?: LinkContext['askRoute'];
  /** With this, an access handler that fails has denied. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

/** A value as JSON, with the entities in it. */
export interface Copy {
  readonly json: unknown;
  readonly nodes: readonly EntityNode[];
  readonly rows: RowTypes;
}

/** The first half of `present`, which needs no account. */
export function copyOf(core: Core, value: unknown, options: PresentOptions, copyOptions?: CopyOptions): Copy {
  checkCall(value, options);
  const rows = rowTypesOf(core, value, options.type, options.nested);
  const copier = new JsonCopier(core, copyOptions);
  return { json: copier.copy(value, rows), nodes: copier.nodes, rows };
}

/** Removes the secrets from a copy, and adds no links. */
export async function withoutSecrets(
  core: Core,
  { json, nodes }: Copy,
  account: unknown,
  options: ResolvedLinkOptions,
  onError?: RequestParts['onError'],
) {
  await new SecretFields(checkerFor(core, account, options, undefined, onError)).removeAll(nodes);
  return json;
}

/** The second half of `present`. It changes the copy. */
export async function presentCopy(
  core: Core,
  { json: copy, nodes, rows }: Copy,
  options: PresentOptions,
  { ofRequest, observer, reader, main: inEnvelope, askRoute, onError }: RequestParts,
): Promise<Presented> {
  const {
    account,
    type,
    nested,
    links: ofCall = [],
    rels,
    itemRels = rels,
    listRels,
    format,
    ...linkOptions
  } = options;
  const [ofRoot, ofItem] = [relFilter(core, 'rels', rels), relFilter(core, 'itemRels', itemRels)];
  const resolved = ofRequest ?? core.linkOptions(linkOptions);
  const checker = checkerFor(core, account, resolved, observer, onError);
  const isHal = format === 'hal';
  const body = isHal && Array.isArray(copy) ? { _links: {}, _embedded: { item: copy } } : copy;
  const root = isObject(body) && !Array.isArray(body) ? body : undefined;
  const [first] = nodes;
  const main = first && first.json === root && first.hasLinks ? first : inEnvelope;

  // A type with no access handler denies everything, which an app that has none at all cannot mean.
  const hasNoRules = !hasAccessRules(core);
  if (!hasNoRules) primeTargets(checker, nodes);
  const context: LinkContext = { core, checker, linkOptions: resolved, hidesKeys: true, hasNoRules, askRoute, reader };
  const ofList = main ? undefined : relFilter(core, 'listRels', listRels);
  const links = new NodeLinks(context, nodes);
  await links.build(main, ofRoot, ofList ? allBut(core, ofList, ofItem) : ofItem);
  const listType = ofList && (type === undefined ? (first?.type ?? typeOfListIn(copy, rows)) : core.type(type));
  const given = ofList ? [...(await listLinksOf(context, listType, ofList)), ...ofCall] : ofCall;
  await new SecretFields(checker).removeAll(nodes);
  links.attach();

  const hasOwnSelf = given.some(({ rel }) => rel === 'self');
  const own = links.ofMain.links;
  const outer = [...own.filter(({ rel }) => rel !== 'self' || !hasOwnSelf), ...given];
  if (main && main.json !== root) addLinks(main.json, halLinksWithoutCuries(own));
  if (root && main?.json === root) addLinks(root, halLinksWithoutCuries(outer));
  else if (root && given.length > 0) addLinks(root, halLinksWithoutCuries(given));
  const curies: Curie[] = [];
  if (root) for (const { curie } of outer) if (curie) curies.push(curie);
  curies.push(...links.curies);
  if (isHal) curies.push(...embedEntities(copy, nodes, rows));
  // A bare list has no outer object, so its first entity declares them for all.
  const outermost = root ?? first?.json;
  if (outermost) declareCuries(outermost, curies);

  const link = headerLinks(outer, main?.type.links);
  const headers: Presented['headers'] = link === '' ? {} : { link };
  if (isHal) headers['content-type'] = 'application/hal+json';
  return { body, headers };
}

/**
 * The body and the headers of a response for an entity, a list, or any JSON-like value with entities in it. Each entity
 * gains the `_links` that `account` may follow, and loses its hidden and denied fields. The value is not changed.
 */
export async function present<Body = unknown>(
  registry: Registry,
  value: unknown,
  options: PresentOptions = {},
): Promise<Presented<Body>> {
  const [core, observer] = [coreOf(registry, 'present'), observersOfRegistries.get(registry)];
  return (await presentCopy(core, copyOf(core, value, options), options, { observer })) as Presented<Body>;
}
