// Each form and action button is rendered with a random token. A post that repeats an earlier one, as after a double
// click or a reload, gets the earlier answer and writes nothing.

import { fingerprint } from '../../core/base/fingerprint.js';
import { isObject } from '../../core/base/record.js';
import { scalarText } from '../../core/template/expand.js';
import type { Outgoing } from '../../request/message.js';
import { readForm } from '../http/form-body.js';
import type { RequestContext } from './context.js';
import type { Service } from './service.js';

/** The name of a form's hidden input, and of a query parameter in a button's URL. */
export const TOKEN_NAME = '_relway_once';

/** The characters or bytes that one handler keeps. Each answer counts for at least `ENTRY_SIZE`. */
const MAX_SIZE = 10_000_000;
const ENTRY_SIZE = 1000;

/** A shared cache must not keep the page, as its visitors would then repeat each other's posts. */
export function newToken({ checker }: RequestContext): string {
  checker.observer?.cache?.forbid();
  return crypto.randomUUID();
}

type Serve = () => Promise<Outgoing | undefined>;

/** The answers to one handler's recent posts. */
class Answers {
  private readonly running = new Map<string, ReturnType<Serve>>();
  /** The oldest first. */
  private readonly kept = new Map<string, { answer: Outgoing; size: number }>();
  private size = 0;

  async once(key: string, serve: Serve): ReturnType<Serve> {
    const answer = this.kept.get(key)?.answer ?? (await (this.running.get(key) ?? this.start(key, serve)));
    // Each request goes on to add headers of its own.
    return answer && { ...answer, headers: { ...answer.headers } };
  }

  private start(key: string, serve: Serve): ReturnType<Serve> {
    const running = serve()
      .then((answer) => {
        // A refused post may be tried again.
        if (answer && answer.status < 400) this.keep(key, answer);
        return answer;
      })
      .finally(() => this.running.delete(key));
    this.running.set(key, running);
    return running;
  }

  private keep(key: string, answer: Outgoing): void {
    const size = Math.max(ENTRY_SIZE, key.length + JSON.stringify(answer.headers).length + (answer.body?.length ?? 0));
    // It would push out all the others.
    if (size > MAX_SIZE) return;
    this.kept.set(key, { answer, size });
    this.size += size;
    for (const [oldest, entry] of this.kept) {
      if (this.size <= MAX_SIZE) break;
      this.kept.delete(oldest);
      this.size -= entry.size;
    }
  }
}

const answers = new WeakMap<Service, Answers>();

function jsonOf(account: object): string | undefined {
  try {
    const json = JSON.stringify(account);
    return json === '{}' ? undefined : json;
  } catch {
    return undefined;
  }
}

/** What tells an account from others: its id, else its data, else the credentials that it came with. */
function senderOf({ checker: { account }, request: { headers } }: RequestContext): unknown {
  if (!isObject(account)) return [typeof account, String(account)];
  const id = scalarText(account.id);
  if (id !== undefined) return { id };
  return jsonOf(account) ?? { credentials: [headers.get('authorization'), headers.get('cookie')] };
}

function once(context: RequestContext, content: string, serve: Serve): ReturnType<Serve> {
  const { service, request } = context;
  const own = answers.get(service) ?? new Answers();
  answers.set(service, own);
  return own.once(JSON.stringify([senderOf(context), request.url, content]), serve);
}

/**
 * A button has its token in the URL, as the body is its controller's to read. A post with a body is from no button: the
 * controller may have answered with a form, which posts to the same URL.
 */
export function onceForButton(context: RequestContext, serve: Serve): ReturnType<Serve> {
  const { method, request, requestUrl } = context;
  if (method !== 'POST' || !new URLSearchParams(requestUrl.search).has(TOKEN_NAME)) return serve();
  const hasBody =
    Number(request.headers.get('content-length')) > 0 || request.headers.get('transfer-encoding') !== null;
  return hasBody ? serve() : once(context, '', serve);
}

/** A form that is sent again with other values, as after Back, is a new post. */
export async function onceForForm(context: RequestContext, serve: Serve): ReturnType<Serve> {
  const { method, wantsPage, request, service } = context;
  if (method !== 'POST' || !wantsPage) return serve();
  // `serve` reports a body that cannot be read, after the access checks.
  const posted = await readForm(request, service.limits).catch(() => undefined);
  const token = posted?.get(TOKEN_NAME)?.[0];
  return posted && token ? once(context, `${token} ${fingerprint(JSON.stringify([...posted]))}`, serve) : serve();
}
