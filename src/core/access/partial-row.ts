// A relation is judged as the app's query gave it, so a rule such as `!entity.isPrivate` allows a row that lacks that column.
import { type Awaitable, after } from '../base/awaitable.js';
import { warnOnce } from '../base/warning.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { LinkContext } from './link-context.js';

/** Libraries probe an object for these, and no query selects them. */
const NO_COLUMN = /^(?:then$|toJSON$|[_$])/;

/** Asks again about a row that may be viewed, and warns if the rules read a property that it lacks. */
export function warnIfPartial({ core, checker }: LinkContext, type: RuntimeType, row: object): Awaitable<void> {
  let missing: string | undefined;
  const entity = new Proxy(row, {
    get(_, key) {
      const value: unknown = Reflect.get(row, key);
      if (value === undefined && typeof key === 'string' && !NO_COLUMN.test(key)) missing ??= key;
      // A method may use private fields, which a proxy lacks.
      return typeof value === 'function' && key !== 'constructor' ? value.bind(row) : value;
    },
  });
  const bundle = type.links.bundleOf(row);
  return after(
    type.policy.allows({ entityType: type.id, operation: 'view', entity, bundle, account: checker.account }),
    () => {
      if (missing === undefined) return;
      const cause = `its access rules read "${missing}", which a related row has not loaded, so the link to it may be wrong`;
      warnOnce(core, 'RELWAY_ACCESS_ANSWER', `Entity type "${type.id}": ${cause}. Select it, or set it to null.`);
    },
  );
}
