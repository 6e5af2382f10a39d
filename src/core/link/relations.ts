import { type DefinitionProblem, RelwayError, show } from '../base/error.js';
import { intern } from '../base/intern.js';
import type { Module } from '../entity/declarations.js';
import { foldRel } from '../entity/rels.js';
import { encodeText } from '../template/encode.js';
import { IANA_RELATIONS } from './iana.js';
import type { WebLink } from './web-link.js';

/** Where extension relations live that no module has registered. */
export interface RelationNamespace {
  /** The CURIE prefix. */
  readonly name: string;
  /** An absolute URI with `{rel}` in it. */
  readonly href: string;
}

export type Relation = Pick<WebLink, 'rel' | 'curie'>;

const isAbsolute = (uri: unknown): uri is string =>
  typeof uri === 'string' && /^[a-z][a-z\d+.-]*:[\w.~:/#@!$&'()*+,;=?%[\]-]+$/i.test(uri);

const isNamespace = ({ name, href }: RelationNamespace) =>
  /^[a-z_][\w.-]*$/i.test(name ?? '') && String(href).includes('{rel}') && isAbsolute(href.replace('{rel}', 'x'));

const NAMESPACE_FIX = 'Use a prefix of letters and digits, and an absolute URI with {rel} in it.';

export function defaultNamespace(origin: string, path: string): RelationNamespace {
  return { name: 'app', href: origin ? `${origin}${path}/rels/{rel}` : 'urn:relway:rel:{rel}' };
}

/** Turns the rels that are declared into the relations that go out. */
export class Relations {
  /** By lower-case name, or by prefix with its colon. */
  readonly registered = new Map<string, string>();
  private readonly known = new Map<string, Relation>();

  constructor(
    readonly namespace: RelationNamespace,
    modules: readonly Module[],
    problems: DefinitionProblem[],
  ) {
    if (!isNamespace(namespace))
      throw new RelwayError('INVALID_OPTION', `relationNamespace is invalid. ${NAMESPACE_FIX}`);
    const owners = new Map([[`${namespace.name.toLowerCase()}:`, ['relationNamespace', namespace.href]]]);
    for (const { id, relations = {} } of modules) {
      for (const [written, uri] of Object.entries(relations)) {
        const name = foldRel(written);
        const [owner, taken = uri] = owners.get(name) ?? [];
        let fault: string | undefined;
        if (IANA_RELATIONS.has(name)) fault = 'IANA has registered that name. Remove it.';
        else if (taken !== uri) fault = `${owner} has it as ${taken}. Rename one.`;
        else if (!name.endsWith(':')) fault = isAbsolute(uri) ? undefined : 'Use an absolute URI.';
        else if (!isNamespace({ name: name.slice(0, -1), href: uri })) fault = NAMESPACE_FIX;
        if (fault) {
          problems.push({
            code: 'INVALID_MODULE',
            message: `Module "${id}" cannot register "${written}" as ${show(uri)}: ${fault}`,
          });
        } else {
          owners.set(name, [`module "${id}"`, uri]);
          this.registered.set(name, uri);
        }
      }
    }
    for (const { id, relations = {} } of modules) {
      for (const written of Object.keys(relations)) this.ensurePrefix(foldRel(written), id);
    }
  }

  resolve(declared: string): Relation {
    const name = foldRel(declared);
    if (!this.known.has(name)) this.known.set(name, this.lookUp(name, declared));
    return this.known.get(name) as Relation;
  }

  /** A registered name that no prefix covers gets one named after its module, so that HAL has a CURIE for it. */
  private ensurePrefix(name: string, moduleId: string): void {
    const head = /^(.*[/#:])[\w.~-]+$/.exec(this.registered.get(name) ?? '')?.[1];
    if (head === undefined || name.endsWith(':') || this.lookUp(name, name).curie) return;
    const stem = moduleId.toLowerCase().replace(/^[^a-z_]|[^\w.-]/g, '_');
    let prefix = stem;
    for (let count = 2; this.registered.has(`${prefix}:`) || prefix === this.namespace.name.toLowerCase(); count++) {
      prefix = stem + count;
    }
    this.registered.set(`${prefix}:`, `${head}{rel}`);
  }

  private lookUp(name: string, declared: string): Relation {
    if (IANA_RELATIONS.has(name)) return { rel: intern(name), curie: undefined };
    const uri = this.registered.get(name) ?? (/^(?:urn:|tag:|[^:]+:\/\/)/.test(name) ? declared : undefined);
    const prefixed = [...this.registered].filter(([key]) => key.endsWith(':'));
    const namespaces = [...prefixed.map(([key, href]) => ({ name: key.slice(0, -1), href })), this.namespace];
    for (const namespace of namespaces) {
      const [head = '', tail = ''] = namespace.href.split('{rel}');
      const reference = uri ? uri.slice(head.length, uri.length - tail.length) : name.slice(namespace.name.length + 1);
      const relation = relationIn(namespace, reference);
      if (reference && (uri ? relation.rel === uri : name.startsWith(`${namespace.name}:`))) return relation;
    }
    return uri ? { rel: uri } : relationIn(this.namespace, name);
  }
}

export function relationIn({ name, href }: RelationNamespace, reference: string): Required<Relation> {
  const curie = Object.freeze({ name, href, rel: intern(`${name}:${reference}`) });
  return { rel: intern(href.replace('{rel}', encodeText(reference))), curie };
}
