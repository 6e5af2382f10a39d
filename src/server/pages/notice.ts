// The confirmation after a redirect. The cookie holds only the key of a notice, so it needs no session or secret.

import { own } from '../../core/base/record.js';
import type { Outgoing } from '../../request/message.js';
import type { RequestContext } from '../api/context.js';

export const NOTICES = {
  created: 'Created and saved.',
  saved: 'Your changes were saved.',
  unchanged: 'There were no changes to be saved.',
  done: 'Done.',
  deleted: 'It was deleted.',
  reverted: 'Reverted. The earlier content was saved as a new revision.',
  unreverted: 'Nothing was saved, as that revision differs in nothing that you can change.',
};

export type Notice = keyof typeof NOTICES;

const cookie = (value: string, seconds: number) =>
  `relway_notice=${value}; Path=/; Max-Age=${seconds}; HttpOnly; SameSite=Lax`;

export function redirectWith(notice: Notice, location: string): Outgoing {
  return { status: 303, headers: { location, 'set-cookie': cookie(notice, 60) } };
}

export function takeNotice({ request }: RequestContext): { text: string; clearing: string } | undefined {
  const text = own(NOTICES, /(?:^|; ?)relway_notice=(\w+)/.exec(request.headers.get('cookie') ?? '')?.[1] ?? '');
  return text ? { text, clearing: cookie('', 0) } : undefined;
}
