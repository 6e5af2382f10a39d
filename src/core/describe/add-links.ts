// Adds what `present` adds to responses to the app's own OpenAPI document.
import { type Bag, isObject } from '../base/record.js';
import { refuseUnknownOptions } from '../base/suggest.js';
import { warnOnce } from '../base/warning.js';
import type { PresentOptions } from '../present/present.js';
import { allBut, relFilter } from '../present/rel-filter.js';
import type { Registry } from '../registry/registry.js';
import type { Subject } from '../registry/typed-url.js';
import { type Core, coreOf } from '../runtime/core.js';
import { ApiDocument, type ApiOperation, bagOf, bagsOf, SCHEMAS } from './api-document.js';
import { linkObjectsOf, targetsOf } from './link-objects.js';
import { type Place, Places } from './places.js';
import { type SchemaNamer, schemaTypes } from './schema-types.js';
import { namesReferredTo, type Variant, writeVariants } from './schema-variants.js';
import { SchemaWriter, type View } from './schema-writer.js';
import { lifeOf } from './url-life.js';
import { derivedLink, wireLinksOf } from './wire-links.js';

/** Options of `addLinks`. */
export interface AddLinksOptions {
  /** The types of schemas that their names do not tell: `{ PostOut: 'post' }`. `false` says that a name misleads. */
  readonly schemas?: Readonly<Record<string, Subject | false>>;
}

/** What an app passes to `present` for one operation. */
export interface Presentation extends Pick<PresentOptions, 'type' | 'nested' | 'rels' | 'itemRels' | 'listRels'> {
  readonly core: Core;
  readonly hasLinks: boolean;
  /** The rels of `links`, if they are known. */
  readonly ownRels?: readonly string[];
}

/** What is known of the app that a document describes. */
export interface DescribedApp {
  readonly byDefault: Presentation;
  presentationOf?(operation: ApiOperation): Presentation | undefined;
  /** Gives the member in which an envelope holds what the response is about. */
  readonly contentOf?: (envelope: Bag) => string | undefined;
  readonly schemaNameOf?: SchemaNamer;
  /** What the paths of the document may lack at their start. */
  readonly prefixes?: readonly string[];
}

const LINK_HEADER = { description: 'Links of the response, as RFC 8288 writes them.', schema: { type: 'string' } };

class Describer {
  private readonly writer: SchemaWriter;
  private readonly typeIds: ReadonlyMap<string, string>;
  private readonly serverPaths: readonly string[];
  private hasFoundEntity = false;

  constructor(
    private readonly document: ApiDocument,
    private readonly app: DescribedApp,
    { schemas = {} }: AddLinksOptions,
  ) {
    const { byDefault, schemaNameOf = ({ name }) => name, prefixes = [] } = app;
    const { site } = byDefault.core;
    this.writer = new SchemaWriter(document);
    this.typeIds = schemaTypes(byDefault.core, document.schemas, schemas, schemaNameOf);
    const servers = bagsOf(document.json.servers).map(({ url }) => String(url).replace(/^[^/]*\/\/[^/]*|\/$/g, ''));
    this.serverPaths = [site.pathTemplate, ...servers, ...prefixes];
  }

  describe(): void {
    const { document, app, writer, typeIds } = this;
    const cores = new Map<ApiOperation, Core>();
    for (const operation of document.operations) {
      const presentation = app.presentationOf?.(operation) ?? app.byDefault;
      this.describeOperation(operation, presentation);
      cores.set(operation, presentation.core);
    }
    for (const core of new Set(cores.values())) this.markOperations(core, (it) => cores.get(it) === core);

    const plainForm = (view: View) => (name: string) =>
      writer.write({ $ref: SCHEMAS + name }, view, { isMain: true }).$ref as Variant;
    const view = this.viewOf(app.byDefault, 'nested');
    // Requests and error responses refer to a schema by its own name, so that must keep what they need.
    const elsewhere = { ...document.json, components: { ...bagOf(document.json.components), schemas: undefined } };
    const isNamed = (name: string) => isObject(document.schemas[name]);
    const ofInput = namesReferredTo(elsewhere)
      .filter(isNamed)
      .map(plainForm({ ...view, label: 'input', isForInput: true }));
    const ofTypes = [...typeIds.keys()].map(plainForm(view));
    const isUnused = (name: string) => isNamed(name) && !writer.variants.some((it) => it.name === name);
    Object.keys(document.schemas).filter(isUnused).forEach(plainForm(view));
    writeVariants(document.schemas, writer.variants, [...ofInput, ...ofTypes]);

    if (this.hasFoundEntity || typeIds.size > 0) return;
    const fix =
      Object.keys(document.schemas).length === 0
        ? 'It has no schemas. Describe your responses first, in Nest with @ApiOkResponse({ type }) and @ApiProperty.'
        : `Name its schemas: addLinks(…, { schemas: { PostOut: 'post' } }), or give their classes @Represents. In Nest, a response has one only with @ApiOkResponse({ type }) or Swagger's plugin.`;
    warnOnce(app.byDefault.core, 'RELWAY_UNKNOWN_OBJECT', `addLinks found no entity type in the document. ${fix}`);
  }

  /** Marks the operations of deprecated and signed links. The route table says which link has a method of a shared path. */
  private markOperations(core: Core, isOfCore: (operation: ApiOperation) => boolean): void {
    const { document, serverPaths } = this;
    const resolve = (value: unknown) => document.resolve(value);
    for (const route of core.router.routes.filter(({ signed, deprecated }) => signed || deprecated)) {
      const link = core.presentLinkOf(route);
      const methods: readonly string[] = link.appRoute?.method ? [link.appRoute.method] : route.methods;
      for (const { operation: target } of targetsOf(document, link, serverPaths, core.site.base.path)) {
        const { operation, method, pathItem } = target;
        if (isOfCore(target) && methods.includes(method.toUpperCase()))
          Object.assign(operation, lifeOf(link, operation, { resolve, inherited: pathItem.parameters }));
      }
    }
  }

  private viewOf({ core, hasLinks, rels, itemRels = rels }: Presentation, label: string): View {
    return {
      label,
      places: new Places(this.document, core, this.typeIds, this.app.contentOf),
      hasLinks,
      rels: relFilter(core, 'rels', rels),
      itemRels: relFilter(core, 'itemRels', itemRels),
    };
  }

  private describeOperation({ operation, method, path }: ApiOperation, presentation: Presentation): void {
    const responses = bagOf(operation.responses);
    const successes = Object.keys(responses).filter((status) => status.startsWith('2'));
    const hasBody = successes.some((status) => this.document.resolve(responses[status]).content);
    const view = this.viewOf(presentation, String(operation.operationId ?? `${method}${path}`));
    for (const status of hasBody || !responses.default ? successes : [...successes, 'default']) {
      const described = this.describeResponse(this.document.resolve(responses[status]), presentation, view);
      if (described) responses[status] = described;
    }
  }

  /** Gives a copy of a response that has links or entities. */
  private describeResponse(response: Bag, presentation: Presentation, view: View): Bag | undefined {
    const { core, type, nested, listRels, ownRels, hasLinks } = presentation;
    const root: Place = { isRoot: true, isMain: true, result: { type: type && core.type(type).id, nested } };
    const content = { ...bagOf(response.content) };
    const links: Bag = {};
    const hasOwnLinks = Boolean(ownRels?.length || listRels?.length);
    let [hasHeader, isChanged] = [hasOwnLinks, hasOwnLinks];
    for (const [mediaType, media] of Object.entries(content)) {
      const { schema } = bagOf(media);
      if (!/[/+]json\b|^\*\/\*/i.test(mediaType) || !isObject(schema)) continue;
      const found = view.places.entitiesIn(schema, root);
      if (found.length === 0 && !hasOwnLinks) continue;
      const mains = found.filter(({ mainPath }) => mainPath);
      const ofList = mains.length > 0 ? undefined : relFilter(core, 'listRels', listRels);
      const listType = type === undefined ? found[0]?.type : core.type(type);
      const ofType = ofList && listType ? wireLinksOf(core, listType, ofList) : [];
      const ofBody: View = {
        ...view,
        itemRels: ofList ? allBut(core, ofList, view.itemRels) : view.itemRels,
        ofRoot: ownRels ? [...ofType, ...ownRels.map((rel) => derivedLink(rel))] : 'any',
      };
      content[mediaType] = { ...bagOf(media), schema: this.writer.write(schema, ofBody, root) };
      const [main, other] = mains;
      if (main && !other) Object.assign(links, linkObjectsOf(this.document, core, main, view.rels, this.serverPaths));
      hasHeader ||= main !== undefined || ownRels === undefined;
      this.hasFoundEntity ||= found.length > 0;
      isChanged = true;
    }
    if (!isChanged) return undefined;
    const copy = { ...response, ...(response.content !== undefined && { content }) };
    if (!hasLinks) return copy;
    const headers = bagOf(response.headers);
    const lacksHeader = hasHeader && !Object.keys(headers).some((name) => name.toLowerCase() === 'link');
    return {
      ...copy,
      ...(lacksHeader && { headers: { ...headers, Link: LINK_HEADER } }),
      ...(Object.keys(links).length > 0 && { links: { ...links, ...bagOf(response.links) } }),
    };
  }
}

/** Changes `document`, and gives it as plain JSON. */
export function describeApp(document: ApiDocument, app: DescribedApp, options: AddLinksOptions): unknown {
  refuseUnknownOptions('addLinks', options, ['schemas']);
  new Describer(document, app, options).describe();
  return JSON.parse(JSON.stringify(document.json));
}

/**
 * Gives a copy of the app's own OpenAPI 3.0 or 3.1 document, in which each schema of an entity type has `_links`, and
 * responses have link objects and the `Link` header. A schema is known by the name of its class, of a `@Represents`
 * class or of its type.
 */
export function addLinks<Document extends object>(
  document: Document,
  registry: Registry,
  options: AddLinksOptions = {},
): Document {
  const byDefault = { core: coreOf(registry, 'addLinks'), hasLinks: true };
  return describeApp(new ApiDocument(document), { byDefault }, options) as Document;
}
