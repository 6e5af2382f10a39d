import { html } from '../markup.js';
import type { BuiltIn } from '../ui.js';

export interface DiagramType {
  readonly id: string;
  readonly references: readonly { readonly name: string; readonly target: string }[];
}

const [ROW, GAP, LANE, LETTER] = [28, 18, 22, 8];

/** A box for each type, one under another. The arrows to one type share a lane, so lines cross but never overlap. */
export const diagram: BuiltIn = {
  id: 'diagram',
  props: ['types'],
  css: `
.diagram { padding: 1.25rem; }
.diagram svg { display: block; max-width: 100%; height: auto; font: 13px ui-monospace, monospace; }
.diagram rect { fill: var(--ground); stroke: var(--edge); }
.diagram text { fill: var(--muted); }
.diagram .type { fill: var(--text); font-weight: 700; }
.diagram path { fill: none; stroke: var(--accent); stroke-width: 1.5; stroke-linejoin: round; }`,
  render({ types }: { types: readonly DiagramType[] }) {
    const caption = ({ name, target }: DiagramType['references'][number]) => `${name} → ${target}`;
    const texts = types.flatMap(({ id, references }) => [id, ...references.map(caption)]);
    const width = Math.max(...texts.map((text) => text.length * LETTER + 24), 160);
    const lanes = [...new Set(types.flatMap(({ references }) => references.map(({ target }) => target)))];
    const tops = new Map<string, number>();
    let bottom = 1;
    for (const { id, references } of types) {
      tops.set(id, bottom);
      bottom += (references.length + 1) * ROW + GAP;
    }
    const middle = (id: string, row: number) => (tops.get(id) as number) + row * ROW + ROW / 2;
    const boxes = types.map(({ id, references }) => {
      const rows = references.map((reference, at) => {
        const [from, to] = [middle(id, at + 1), middle(reference.target, 0)];
        const lane = width + (lanes.indexOf(reference.target) + 1) * LANE + 8;
        return html`<text x="12" y="${from + 4}">${caption(reference)}</text><path d="M${width + 1} ${from}H${lane}V${to}H${width + 3}l7 -5m-7 5l7 5"/>`;
      });
      return html`<rect x="1" y="${tops.get(id)}" width="${width}" height="${(references.length + 1) * ROW}" rx="6"/>
<text class="type" x="12" y="${middle(id, 0) + 5}">${id}</text>${rows}`;
    });
    const size = [width + lanes.length * LANE + 12, bottom - GAP + 2];
    const summary = types.flatMap(({ id, references }) =>
      references.map((it) => `${id} refers to ${it.target} by ${it.name}`),
    );
    return html`<div class="diagram card"><svg role="img" aria-label="${summary.join('; ')}" width="${size[0]}" height="${size[1]}" viewBox="0 0 ${size.join(' ')}">${boxes}</svg></div>`;
  },
};
