import { expect } from 'vitest';
import { AS_PAGE } from './stores.js';

/** The paragraphs and list items of the form at `path`, as text, and the URLs that they link to. */
export async function formSays(call, path, options = {}) {
  const { status, text } = await call(path, { ...AS_PAGE, ...options });
  expect(status).toBe(200);
  const form = /<form class="form.*?<div class="submit">/s.exec(text)[0];
  const lines = [...form.matchAll(/<(p|li)\b[^>]*>(.*?)<\/\1>/gs)].map(([, , line]) => line.replace(/<[^>]*>/g, ''));
  return { lines: lines.slice(1), hrefs: [...form.matchAll(/href="(.*?)"/g)].map(([, href]) => href) };
}

export const BLOCKS = 'It cannot be deleted until these are removed or changed:';
export const DELETED = 'These are deleted with it:';
export const CHANGED = 'These are changed, so that they no longer refer to it:';
export const KEPT = 'These are kept, but lose their link to it:';
export const COUNTED = 'Only what you may see is counted.';
export const NOTHING = 'Nothing that you may see was found to refer to it.';
