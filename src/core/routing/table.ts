import { stringify } from 'path-to-regexp';
import { RelwayError } from '../base/error.js';
import { put } from '../base/record.js';
import type { IdKind } from '../entity/id-kind.js';
import { foldRel, type Method } from '../entity/rels.js';
import type { Part } from '../template/parse.js';
import { type QueryRule, queryRules } from './query.js';
import type { Route } from './route.js';
import { type Constraints, type Segment, segmentsOf } from './segment.js';
import { type Capture, combinations, shapeOf } from './shape.js';
import { TreeNode } from './tree.js';

/** The path of a route, with each optional part taken or left. */
export interface PathForm {
  readonly segments: readonly Segment[];
  readonly captures: readonly Capture[];
}

/** A route with what the matcher needs of it. */
export interface RouteEntry {
  readonly route: Route;
  readonly query: readonly QueryRule[];
  /** In the order of `combinations`, so the first has every optional part and the last has none. */
  readonly forms: readonly PathForm[];
  readonly constraints: Constraints;
  /** Where each form ends. */
  leaves: readonly Leaf[];
}

/** One path, and the routes of one entity type that share it. The first wins the match. */
export interface Leaf {
  readonly captures: readonly Capture[];
  entries: readonly RouteEntry[];
  hasQuery: boolean;
}

/** A routed template, taken apart. */
export interface RouteSource {
  readonly path: readonly Part[];
  /** The query. */
  readonly rest: readonly Part[];
  /** The placeholders that no URL of the route leaves out. */
  readonly required: readonly string[];
  readonly constraints: Constraints;
  /** Says where it was declared. */
  describe(): string;
}

/** Gives all the methods that a route is served with. */
export type MethodSource = (route: Route) => readonly Method[];

/** Of routes on one path, those with no fixed query go first, and among them canonical, then collection. */
function precedence({ route, query }: RouteEntry): number {
  const named = ['collection', 'canonical'].indexOf(foldRel(route.rel));
  const isOverride = route.variant ?? route.bundle ?? route.language;
  return (query.some((rule) => !rule.optional) ? 8 : 0) - named * 2 + (isOverride ? 1 : 0);
}

const OPTIONAL_FACTS = ['variant', 'bundle', 'language', 'signed', 'deprecated', 'movedTo'] as const;

const areDisjoint = (a: IdKind | undefined, b: IdKind | undefined) =>
  a !== undefined && b !== undefined && !a.accepts(b.sample(0)) && !b.accepts(a.sample(0));

/** Collects routes into a tree, and refuses those that clash. */
export class RouteTable {
  readonly root = new TreeNode<Leaf>();
  private readonly byOutline = new Map<string, { leaf: Leaf; idKinds: readonly (IdKind | undefined)[] }[]>();
  private readonly byName = new Map<string, Route>();
  private readonly sources = new Map<Route, RouteSource>();

  /** With `languageInPath`, routes of different languages cannot share a path. */
  constructor(private readonly languageInPath: boolean) {}

  add(facts: Omit<Route, 'pattern' | 'constraints'>, source: RouteSource): RouteEntry {
    const { path, rest, required, constraints } = source;
    const { tokens, captures } = shapeOf(path, required);
    const forms = combinations(tokens).map((form) => ({
      segments: segmentsOf(form, constraints),
      captures: form.filter((token) => 'name' in token).map(({ name }) => captures.get(name) as Capture),
    }));
    const listed: Record<string, 'integer'> = {};
    for (const [placeholder, kind] of constraints)
      if (kind.pattern && captures.has(placeholder)) put(listed, placeholder, kind.name as 'integer');
    const { name, entityType, rel, template, methods, operation } = facts;
    const pattern = stringify({ tokens });
    const route: { -readonly [Key in keyof Route]: Route[Key] } = {
      name,
      entityType,
      rel,
      template,
      pattern,
      methods,
      operation,
      constraints: Object.freeze(listed),
    };
    for (const key of OPTIONAL_FACTS) if (facts[key] !== undefined) put<unknown>(route, key, facts[key]);
    const entry: RouteEntry = { route, query: queryRules(rest, required), forms, constraints, leaves: [] };

    // A link's routes share its name: one for each language, and one for each former template.
    const nameInLanguage = `${name} ${route.language ?? ''} ${route.movedTo ? template : ''}`;
    const namesake = this.byName.get(nameInLanguage);
    if (namesake) throw this.conflict(`its route name ${name} is also that of`, namesake, 'Rename one of the rels.');
    this.sources.set(route, source);
    entry.leaves = forms.map((form) => this.place(entry, form));
    this.byName.set(nameInLanguage, route);
    return entry;
  }

  /** Frees what only `add` needs. */
  finishAdding(): void {
    for (const map of [this.byOutline, this.byName, this.sources]) map.clear();
  }

  /** Freezes the routes, most specific first. Where routes share a path, each method stays on only one of them. */
  seal(methodsOf: MethodSource): readonly Route[] {
    const entries = new Set<RouteEntry>();
    this.root.forEachLeaf((leaf) => {
      for (const entry of leaf.entries) entries.add(entry);
    });
    const taken = new Map<Leaf, readonly Method[]>();
    // A route with optional parts goes first, as it needs its methods on paths that no other route has.
    for (const { route, leaves } of [...entries].sort((a, b) => b.leaves.length - a.leaves.length)) {
      const methods = methodsOf(route).filter((method) => leaves.some((leaf) => !taken.get(leaf)?.includes(method)));
      for (const leaf of leaves) taken.set(leaf, taken.get(leaf)?.concat(methods) ?? methods);
      Object.freeze(Object.assign(route, { methods: Object.freeze(methods.slice()) }));
    }
    return Object.freeze(Array.from(entries, ({ route }) => route));
  }

  private place(entry: RouteEntry, { segments, captures }: PathForm): Leaf {
    const { template, entityType, language } = entry.route;
    const idKinds: (IdKind | undefined)[] = [];
    let outline = '';
    for (const segment of segments) {
      // A literal is decoded, so only its length tells where it ends.
      outline += typeof segment === 'string' ? `${segment.length}:${segment}` : `<${segment.outline}>`;
      if (typeof segment !== 'string') idKinds.push(...segment.idKinds);
    }
    const alike = this.byOutline.get(outline) ?? [];
    for (const other of alike) {
      const { route } = other.leaf.entries[0] as RouteEntry;
      const mayShare = route.entityType === entityType && (!this.languageInPath || route.language === language);
      if (mayShare || idKinds.some((kind, at) => areDisjoint(kind, other.idKinds[at]))) continue;
      const fix = 'Change one of the paths, or give one link "route: false".';
      throw this.conflict(`its path ${template} is also that of`, route, fix);
    }

    const node = segments.reduce((parent, segment) => parent.child(segment), this.root);
    if (!node.leaf) {
      node.leaf = { captures, entries: [entry], hasQuery: entry.query.length > 0 };
      alike.push({ leaf: node.leaf, idKinds });
      this.byOutline.set(outline, alike);
    }
    const { leaf } = node;
    if (leaf.entries.includes(entry)) return leaf;
    if (JSON.stringify(leaf.captures) !== JSON.stringify(captures)) {
      const { route } = leaf.entries[0] as RouteEntry;
      const fix = 'Use the same placeholders in both, or change one path.';
      throw this.conflict(`no URL can tell ${template} from ${route.template} of`, route, fix);
    }
    leaf.entries = leaf.entries.concat(entry).sort((a, b) => precedence(a) - precedence(b));
    leaf.hasQuery ||= entry.query.length > 0;
    return leaf;
  }

  private conflict(cause: string, other: Route, fix: string): RelwayError {
    const where = `link "${other.rel}" of entity type "${other.entityType}" (${this.sources.get(other)?.describe()})`;
    return new RelwayError('ROUTE_CONFLICT', `${cause} ${where}. ${fix}`);
  }
}
