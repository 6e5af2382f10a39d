import { type Awaitable, after, isPending } from '../base/awaitable.js';
import { own } from '../base/record.js';
import type { AccessQuestion } from '../entity/access-handler.js';
import { isTypeOperation, type Operation } from '../entity/rels.js';
import type { EntityStorage } from '../entity/storage.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { type EntityReader, Loader } from './loader.js';
import { type RequestObserver, storageOf } from './observer.js';

/** A decision that was made. Those about one entity or type form a linked list. */
interface Decision {
  readonly type: RuntimeType;
  readonly operation: Operation;
  readonly bundle: string | undefined;
  readonly allowed: Awaitable<boolean>;
  readonly next: Decision | undefined;
}

/** Whether an entity may be reached at all, such as from one tenant's host. */
export type Reach = (type: RuntimeType, entity: object, reader: EntityReader) => Awaitable<boolean>;

interface CheckerOptions {
  /** It only decides which links to offer, and admits no request. So the app's own guards may stand in for a handler. */
  readonly isForLinks?: boolean;
  /** With this, a handler that fails has denied. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

/** The access decisions of one account, for one call or request. Each question is asked once. */
export class AccessChecker {
  /** By entity, or by type for a question with no entity. */
  private readonly decisions = new Map<object, Decision>();
  /** Which fields of an entity may be viewed. */
  private readonly fieldDecisions = new Map<object, { type: RuntimeType; answers: Map<string, Awaitable<boolean>> }>();
  private knownLoader: Loader | undefined;

  /** Everything is denied on an entity that is out of `reach`. */
  constructor(
    readonly account: unknown,
    readonly reach?: Reach,
    readonly observer?: RequestObserver,
    private readonly options?: CheckerOptions,
  ) {}

  get isForLinks(): boolean {
    return this.options?.isForLinks === true;
  }

  get loader(): Loader {
    this.knownLoader ??= new Loader(this.observer);
    return this.knownLoader;
  }

  /** For after a write, which makes the decisions and the loaded entities of this one out of date. */
  afresh(): AccessChecker {
    return new AccessChecker(this.account, this.reach, this.observer, this.options);
  }

  /** A type's storage, with each call recorded by the observer. Code that serves a request must use this. */
  storageOf(type: RuntimeType): EntityStorage<object> {
    return storageOf(type, this.observer);
  }

  /** A question for the access handlers, with `cache` if the response may be shared. */
  withCache<Question extends AccessQuestion>(question: Question): Question {
    const cache = this.observer?.cache;
    return cache ? { cache, ...question } : question;
  }

  /** The one decision that a link and its route share. `create` with no bundle means "of any bundle". */
  may(type: RuntimeType, operation: Operation, entity: object | undefined, bundle?: string): Awaitable<boolean> {
    if (!isTypeOperation(operation)) return this.ask(type, operation, entity, entity ? undefined : bundle);
    return operation === 'create' && bundle === undefined
      ? this.mayCreateAny(type)
      : this.ask(type, operation, undefined, bundle);
  }

  /** Seeing an entity needs what its canonical link needs, wherever it is shown. */
  mayView(type: RuntimeType, entity: object): Awaitable<boolean> {
    return this.may(type, type.links.canonicalFor(entity)?.operation ?? 'view', entity);
  }

  /** Whether a field is neither hidden nor denied. */
  maySee(type: RuntimeType, field: string, entity: object | undefined): Awaitable<boolean> {
    return !own(type.definition.fields, field)?.hidden && this.mayField(type, 'view', field, entity);
  }

  mayField(
    type: RuntimeType,
    operation: 'view' | 'update',
    field: string,
    entity?: object,
    bundle?: string,
  ): Awaitable<boolean> {
    const { policy, id: entityType, links } = type;
    if (!policy.guardsFields) return true;
    const isRemembered = operation === 'view' && entity !== undefined;
    const known = isRemembered ? this.fieldDecisions.get(entity) : undefined;
    const answer = known?.type === type ? known.answers.get(field) : undefined;
    if (answer !== undefined) return answer;
    const { account } = this;
    const question = { entityType, operation, field, entity, bundle: links.bundleOf(entity) ?? bundle, account };
    const allowed = this.options?.onError
      ? this.deniedOnError(() => policy.allowsField(this.withCache(question)))
      : policy.allowsField(this.withCache(question));
    if (known?.type === type) known.answers.set(field, allowed);
    else if (isRemembered) this.fieldDecisions.set(entity, { type, answers: new Map().set(field, allowed) });
    return allowed;
  }

  /** Whether a type has links though no handler allows them. */
  leavesToRoutes(type: RuntimeType): boolean {
    return type.isGuardedByRoutes && this.isForLinks && type.policy.handler === undefined;
  }

  /** Whether only its routes' guards decide, as no handler and no module has a say. */
  hasOnlyGuards(type: RuntimeType): boolean {
    return this.leavesToRoutes(type) && type.policy.voters.length === 0;
  }

  private async deniedOnError(decide: () => Awaitable<boolean>): Promise<boolean> {
    try {
      return await decide();
    } catch (error) {
      this.options?.onError?.(error);
      return false;
    }
  }

  private mayCreateAny(type: RuntimeType): Awaitable<boolean> {
    const anyOf = (bundles: readonly string[], at = 0): Awaitable<boolean> =>
      at < bundles.length &&
      after(this.ask(type, 'create', undefined, bundles[at]), (yes) => yes || anyOf(bundles, at + 1));
    const { definition, bundleSource } = type;
    if (definition.bundles) return anyOf(definition.bundles);
    // Listing the stored bundles takes a query, so first ask whether the account may create regardless of bundle.
    const forAll = this.ask(type, 'create', undefined, undefined);
    if (!bundleSource) return forAll;
    return after(forAll, (yes) => yes || this.loader.bundles(bundleSource).then(anyOf));
  }

  private askHandlers(type: RuntimeType, operation: Operation, entity: object | undefined, given: string | undefined) {
    const bundle = given ?? type.links.bundleOf(entity);
    const question = this.withCache({ entityType: type.id, operation, entity, bundle, account: this.account });
    const byDefault = this.leavesToRoutes(type);
    if (this.options?.onError) return this.deniedOnError(() => type.policy.allows(question, byDefault));
    return type.policy.allows(question, byDefault);
  }

  private ask(
    type: RuntimeType,
    operation: Operation,
    entity: object | undefined,
    bundle: string | undefined,
  ): Awaitable<boolean> {
    const next = this.decisions.get(entity ?? type);
    for (let known = next; known; known = known.next) {
      if (known.operation === operation && known.type === type && known.bundle === bundle) return known.allowed;
    }
    const { reach } = this;
    if (entity) this.observer?.recordRead(type, entity);
    const isInReach = entity === undefined || reach === undefined || reach(type, entity, this.loader);
    const allowed = isPending(isInReach)
      ? isInReach.then((yes) => yes && this.askHandlers(type, operation, entity, bundle))
      : isInReach && this.askHandlers(type, operation, entity, bundle);
    this.decisions.set(entity ?? type, { type, operation, bundle, allowed, next });
    return allowed;
  }
}
