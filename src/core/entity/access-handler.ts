import { type Awaitable, isPending } from '../base/awaitable.js';
import { RelwayError } from '../base/error.js';
import { warnOnce } from '../base/warning.js';
import type { Operation } from './rels.js';
import type { Filter } from './storage.js';

/** Tells a shared cache what else a response depends on. Code is given one only while the response may be shared. */
export interface Cacheability {
  /**
   * The response is purged with this subject: an entity, a whole entity type, or a name of your own such as `'weather'`.
   * For a plain row, pass its type and `{ entity }`.
   */
  addTag(subject: string | object, options?: { readonly entity?: object }): void;
  /** Keeps the response out of shared caches, as when it depends on the time or the client's address. */
  forbid(): void;
}

/** `true` allows, `false` denies whatever others say, and `undefined` leaves it to others. */
export type AccessAnswer = Awaitable<boolean | undefined>;

/** A question to an access handler. `entity` is absent for `list`, `create` and links of the type. */
export interface AccessQuestion<Entity = object, Account = unknown> {
  /** The id of the entity type. */
  readonly entityType: string;
  /** What the account wants to do, such as `view`, `update` or an operation that a link names. */
  readonly operation: Operation;
  /** The entity, unless the question is about the type. */
  readonly entity?: Entity;
  /** The entity's bundle, or the bundle to list or create. */
  readonly bundle?: string;
  /** Who is asking: what the `account` option gave, or what was passed to `can` or `allowedLinks`. */
  readonly account: Account;
  /** Adds cache tags to the response, or forbids sharing it. Present only while a shared cache may keep it. */
  readonly cache?: Cacheability;
}

/** A question about one field. Every write is an `update`. `entity` is absent on create, and for sorting and filtering. */
export interface FieldAccessQuestion<Entity = object, Account = unknown> extends AccessQuestion<Entity, Account> {
  /** `view` to read the field, `update` to write it. */
  readonly operation: 'view' | 'update';
  /** The name of the field. */
  readonly field: string;
}

/** The `access` handler of an entity type. */
export interface AccessHandler<Entity = object, Account = unknown> {
  /** Return `true` to allow, `false` to deny, or `undefined` to leave it to modules. What nobody allows is denied. */
  access(question: AccessQuestion<Entity, Account>): AccessAnswer;
  /** A field follows its entity unless this answers `false`. */
  fieldAccess?(question: FieldAccessQuestion<Entity, Account>): AccessAnswer;
  /** Narrows what a list reads from storage to the rows that match one of these filters. Each row is still checked. */
  listFilter?(question: AccessQuestion<Entity, Account>): Awaitable<Filter | readonly Filter[] | undefined>;
}

export type Voter = Partial<AccessHandler>;

type Method = 'access' | 'fieldAccess';

/** The access handler of one entity type together with the modules' hooks. */
export class AccessPolicy {
  readonly guardsFields: boolean;
  /** The handler first, then the hooks. With none, everything is denied. */
  readonly voters: readonly Voter[];

  constructor(
    typeId: string,
    readonly handler: AccessHandler | undefined,
    hooks: readonly Voter[],
  ) {
    if (handler && typeof handler.access !== 'function') {
      throw new RelwayError('INVALID_HANDLER', `Entity type "${typeId}": its access handler needs an access() method.`);
    }
    this.voters = handler ? [handler, ...hooks] : hooks;
    this.guardsFields = this.voters.some((voter) => voter.fieldAccess);
  }

  allows(question: AccessQuestion, byDefault = false): Awaitable<boolean> {
    return this.poll('access', question, byDefault, 0);
  }

  allowsField(question: FieldAccessQuestion): Awaitable<boolean> {
    return this.poll('fieldAccess', question, true, 0);
  }

  /** Any `false` denies; otherwise any `true` allows; otherwise `byDefault` holds. */
  private poll(method: Method, question: AccessQuestion, byDefault: boolean, from: number): Awaitable<boolean> {
    let allowed = byDefault;
    for (let index = from; index < this.voters.length; index++) {
      const voter = this.voters[index] as Voter;
      const answer =
        method === 'access' ? voter.access?.(question) : voter.fieldAccess?.(question as FieldAccessQuestion);
      if (answer === false) return false;
      if (answer === true) allowed = true;
      else if (isPending(answer)) return this.pollLater(answer, method, question, allowed, index + 1);
      else if (answer != null) this.warnOfAnswer(method, question, answer);
    }
    return allowed;
  }

  private async pollLater(
    pending: AccessAnswer,
    method: Method,
    question: AccessQuestion,
    byDefault: boolean,
    from: number,
  ): Promise<boolean> {
    const answer = await pending;
    if (answer != null && typeof answer !== 'boolean') this.warnOfAnswer(method, question, answer);
    return answer !== false && this.poll(method, question, byDefault || answer === true, from);
  }

  /** Warns of an answer that is no boolean. SQLite gives 0 for false, and a 0 from `fieldAccess` would hide nothing. */
  private warnOfAnswer(method: Method, { entityType }: AccessQuestion, answer: unknown): void {
    const cause = `${method}() gave a value of type ${typeof answer}, which counts as undefined`;
    warnOnce(this, 'RELWAY_ACCESS_ANSWER', `Entity type "${entityType}": ${cause}. Return true, false or undefined.`);
  }
}
