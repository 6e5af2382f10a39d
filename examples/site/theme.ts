import { defineModule } from 'relway';
import { Component, html } from 'relway/html';
import type { Account } from './access.js';

@Component({
  id: 'account',
  replaces: true,
  props: ['account?'],
  css: `
.demo { display: flex; flex-wrap: wrap; gap: .3rem; align-items: center; font-size: .875rem; }
.demo span { margin-right: .3rem; }
.demo .button { padding: .2rem .65rem; font-weight: 400; }`,
})
class DemoSignIn {
  render({ account }: { account: Account }) {
    const buttons = ['guest', 'author', 'admin'].map((role) => {
      const isCurrent = role === (account?.role ?? 'guest');
      return html`<button class="button ${!isCurrent && 'quiet'}" aria-pressed="${String(isCurrent)}" formaction="/demo-sign-in/${role}">${role}</button>`;
    });
    return html`<form class="demo" method="post"><span class="muted">Demo sign-in</span>${buttons}</form>`;
  }
}

@Component({
  id: 'footer',
  replaces: true,
  props: ['siteName'],
  css: '.colophon { padding-block: 1.25rem; font-size: .875rem; }',
})
class Footer {
  render({ siteName }: { siteName: string }) {
    return html`<footer class="colophon wrap muted">${siteName} is a demo. Administrators can open the <a href="/_relway/explorer">explorer</a>.</footer>`;
  }
}

/** A theme is a module that replaces components. */
export const theme = defineModule({ id: 'theme', plugins: [DemoSignIn, Footer] });
