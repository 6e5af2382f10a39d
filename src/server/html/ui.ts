import { RelwayError } from '../../core/base/error.js';
import type { Bag } from '../../core/base/record.js';
import type { Cacheability } from '../../core/entity/access-handler.js';
import { type BuiltComponent, type ComponentCatalog, qualifiedName } from './catalog.js';
import { type Content, html, type Markup } from './markup.js';
import { type ComponentOptions, readProps } from './props.js';

/** Renders the components of one page. */
export interface Ui {
  /** Renders a component with its props and slots. `provider:id` is that module's own, even if it was replaced. */
  render(id: string, props?: object): Markup;
  /** Adds cache tags to the page, or forbids sharing it. Present only while a shared cache may keep it. */
  readonly cache?: Cacheability;
}

export interface BuiltIn extends ComponentOptions {
  readonly id: string;
  render(props: never, ui: Ui): Content;
}

type Renderer = { render(props: Bag, ui: Ui): Content };

const MAX_DEPTH = 500;

function endlessNesting({ definition, replaced: [original] }: BuiltComponent): RelwayError {
  const fix = original ? `To wrap the original, render "${qualifiedName(original)}".` : 'End the recursion sooner.';
  return new RelwayError('INVALID_DECLARATION', `Component "${definition.id}" is nested ${MAX_DEPTH} deep. ${fix}`);
}

export class PageUi implements Ui {
  /** The components whose CSS and scripts the page needs. */
  readonly used: Set<BuiltComponent>;
  private depth = 0;

  constructor(
    private readonly components: ComponentCatalog,
    readonly cache?: Cacheability,
  ) {
    this.used = new Set([components.get('document')]);
  }

  // An arrow function, so that components can destructure `render` from `ui`.
  readonly render = (id: string, given: object = {}): Markup => {
    const component = this.components.get(id);
    const props = readProps(id, component.definition, given as Bag);
    this.used.add(component);
    if (this.depth >= MAX_DEPTH) throw endlessNesting(component);
    this.depth++;
    try {
      return html`${(component.instance() as Renderer).render(props, this)}`;
    } finally {
      this.depth--;
    }
  };
}
