import { RelwayError, show } from '../base/error.js';
import { isPlainObject, own } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { construct, type Instantiate } from '../plugin/instantiate.js';
import { foldRel } from './rels.js';

/** A class, built on first use as `new Class(definition, registry)`, or a ready object. */
export type HandlerSource = object;

export interface HandlerEnvironment {
  readonly defaults: Readonly<Record<string, HandlerSource>> | undefined;
  readonly instantiate: Instantiate | undefined;
  readonly registry: object;
}

const CONTROLLER = 'controller.';
const DEFAULT_CONTROLLER = 'controller.default';

/** `form: { edit }` is the nested way to write `'form.edit'`. */
export function flattenHandlers<T>(handlers: Readonly<Record<string, T>>): Record<string, T> {
  const result: Record<string, T> = Object.create(null);
  for (const [name, handler] of Object.entries(handlers)) {
    if ((name === 'form' || name === 'controller') && isPlainObject(handler)) {
      for (const [member, source] of Object.entries(handler)) result[`${name}.${member}`] = source as T;
    } else result[name] = handler;
  }
  return result;
}

/**
 * Whether the source is used as it is, or is a class to build. A controller, an `access` or a `beforeSave` handler may
 * be a plain function: one that is not written with `class` and has no handler method on its prototype.
 */
function isReady(name: string, source: HandlerSource): boolean {
  if (typeof source !== 'function' || !source.prototype) return true;
  if (!/^(?:controller\.|beforeSave$|access$)/.test(name)) return false;
  const { prototype } = source;
  return !(
    ['handle', 'beforeSave', 'access'].some((method) => method in prototype) ||
    /^class\b/.test(Function.prototype.toString.call(source))
  );
}

/** The handlers of one entity type, each built once. */
export class Handlers {
  // These maps are made on first use, because an app that only builds links never asks for a handler.
  private byName: Map<string, object | undefined> | undefined;
  private bySource: Map<HandlerSource, object> | undefined;

  constructor(
    private readonly definition: { readonly id: string; readonly handlers: Readonly<Record<string, HandlerSource>> },
    private readonly environment: HandlerEnvironment,
  ) {}

  /** The type's own handlers go before the registry's defaults; in each, `a.b` falls back to `a.default`. */
  source(name: string): HandlerSource | undefined {
    const fallback = name.startsWith(CONTROLLER) ? DEFAULT_CONTROLLER : name.replace(/\.[^.]*$/, '.default');
    const within = (handlers: HandlerEnvironment['defaults']) => own(handlers, name) ?? own(handlers, fallback);
    return within(this.definition.handlers) ?? within(this.environment.defaults);
  }

  /** The name under which a rel's controller is found, whatever its case, or `undefined` if it has none. */
  controllerName(foldedRel: string): string | undefined {
    const isOfRel = (name: string) =>
      name.startsWith(CONTROLLER) && foldRel(name.slice(CONTROLLER.length)) === foldedRel;
    const names = Object.keys(this.definition.handlers).concat(Object.keys(this.environment.defaults ?? {}));
    if (names.length === 0) return undefined;
    const name = names.find(isOfRel) ?? CONTROLLER + foldedRel;
    return this.source(name) && name;
  }

  find<T extends object>(name: string): T | undefined {
    this.byName ??= new Map();
    const known = this.byName.get(name);
    if (known !== undefined || this.byName.has(name)) return known as T;
    const source = this.source(name);
    const handler = source && this.instanceOf<T>(name, source);
    this.byName.set(name, handler);
    return handler as T | undefined;
  }

  /** The handler that a source stands for under this name. A class is built once. */
  instanceOf<T>(name: string, source: HandlerSource): T {
    return (isReady(name, source) ? source : this.build(source)) as T;
  }

  require<T extends object>(name: string): T {
    const handler = this.find<T>(name);
    if (handler) return handler;
    const { id, handlers } = this.definition;
    const names = Object.keys({ ...this.environment.defaults, ...handlers });
    const message = `Entity type "${id}" has no handler ${show(name)}. ${suggest(name, names)} Add one with @Handler, or in "defaultHandlers".`;
    throw new RelwayError('UNKNOWN_HANDLER', message);
  }

  private build(source: HandlerSource): object {
    this.bySource ??= new Map();
    let handler = this.bySource.get(source);
    if (!handler) {
      const { instantiate, registry } = this.environment;
      handler = construct(source, instantiate, this.definition, registry);
      this.bySource.set(source, handler);
    }
    return handler;
  }
}
