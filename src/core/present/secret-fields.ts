// Takes the fields that an account may not see out of the entities in a copy.
import type { AccessChecker } from '../access/checker.js';
import { type Awaitable, after, allOf } from '../base/awaitable.js';
import { own } from '../base/record.js';
import { propertyOf } from '../link/loaded.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { Trace } from '../runtime/trace.js';
import { type EntityNode, propertyBehind } from './entity-node.js';
import { shownFieldsOf } from './shown-fields.js';

type FieldTest = (field: string) => Awaitable<boolean>;

const every = <T>(items: readonly T[], test: (item: T) => Awaitable<boolean>) =>
  after(allOf(items, test), (answers) => !answers.includes(false));

export class SecretFields {
  private readonly ofSuspects = new Map<readonly Trace[], FieldTest>();

  constructor(private readonly checker: AccessChecker) {}

  removeAll(nodes: readonly EntityNode[]): Awaitable<unknown> {
    return allOf(nodes, (node) => this.remove(node));
  }

  /** `fieldAccess` is asked about every member, as the columns of a row need not be declared as fields. */
  private remove(node: EntityNode): Awaitable<void> {
    const { json, entity, type, suspects, copied } = node;
    // The walk has left out what is hidden under its own name.
    if (!suspects && !type.policy.guardsFields && (copied.length === 0 || !type.hasHiddenFields)) return;
    const mayView: FieldTest = suspects ? this.testFor(suspects) : (field) => this.checker.maySee(type, field, entity);
    const shownBy = shownFieldsOf(node);
    const members = copied.length > 0 ? copied : Object.keys(json).map((name) => ({ holder: json, name }));
    const answers = allOf<(typeof members)[number], boolean>(members, (member) => {
      if (member.name === '_links') return true;
      if (!('value' in member)) {
        const [name, field] = [propertyOf(member.name), propertyBehind(node, member.name)];
        return name === field ? mayView(name) : every([name, field], mayView);
      }
      const { named, equal } = shownBy(member);
      // A field may be hidden under the name that another one is sent by.
      const isRenamed = (name: string) => name === member.name && name !== propertyBehind(node, name);
      const mayBeNamed = (name: string) =>
        isRenamed(name) ? !!own(type.definition.fields, name) || mayView(name) : mayView(name);
      const isOpen = equal.length === 0 || after(allOf(equal, mayView), (visible) => visible.includes(true));
      return after(isOpen, (yes) => yes && every(named, mayBeNamed));
    });
    return after(answers, (visible) => {
      for (const [at, { holder, name }] of members.entries()) if (!visible[at]) delete holder[name];
    });
  }

  /** The copy may be of any suspect, or of an entity that is not at hand. So a field must be open on all, and on none. */
  private testFor(suspects: readonly Trace[]): FieldTest {
    const known = this.ofSuspects.get(suspects);
    if (known) return known;
    const answers = new Map<string, Awaitable<boolean>>();
    const types = [...new Set(suspects.map(({ type }) => type as RuntimeType))];
    const ask = async (field: string) =>
      (await every(suspects, ({ type, entity }) => this.checker.maySee(type as RuntimeType, field, entity))) &&
      every(types, (type) => this.checker.maySee(type, field, undefined));
    // A handler that fails with no entity has not allowed the field.
    const test: FieldTest = (field) =>
      answers.get(field) ??
      remember(
        field,
        ask(field).catch(() => false),
      );
    const remember = (field: string, answer: Promise<boolean>) => answers.set(field, answer) && answer;
    this.ofSuspects.set(suspects, test);
    return test;
  }
}
