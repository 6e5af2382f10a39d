// Checking that a URL needs no encoding costs more than building it. So a link remembers the href that it was built
// with, and formats skip the check while the href is still that one. A private field keeps the link a plain object.
import type { WebLink } from './web-link.js';

class Host {
  constructor(link: WebLink) {
    // biome-ignore lint/correctness/noConstructorReturn: the subclass's field then lands on `link`
    return link;
  }
}

class Vouched extends Host {
  readonly #href: string;

  constructor(link: WebLink) {
    super(link);
    this.#href = link.href;
  }

  static holds(link: WebLink): boolean {
    return #href in link && link.#href === (link as WebLink).href;
  }
}

/** Marks a link whose href is a well-formed URI. */
export const vouchFor = (link: WebLink): WebLink => new Vouched(link) as unknown as WebLink;

export const isVouchedFor = Vouched.holds;
