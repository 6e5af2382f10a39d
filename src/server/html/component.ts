import { createPluginType, type PluginType } from '../../core/plugin/plugin-type.js';
import { buildComponents } from './build.js';
import { checkComponent } from './check.js';
import { DATA_COMPONENTS } from './components/data.js';
import { diagram } from './components/diagram.js';
import { FORM_COMPONENTS } from './components/form.js';
import { FRAME_COMPONENTS } from './components/frame.js';
import { NAVIGATION_COMPONENTS } from './components/navigation.js';
import { TABLE_COMPONENTS } from './components/table.js';
import type { Content } from './markup.js';
import type { ComponentOptions } from './props.js';
import type { Ui } from './ui.js';

/** What a component's class implements. */
export interface ComponentPlugin<Props = Record<string, unknown>> {
  /** Gives the markup for the checked props and slots. Render other components with `ui.render`. */
  render(props: Props, ui: Ui): Content;
}

const BUILT_IN = [
  ...FRAME_COMPONENTS,
  ...NAVIGATION_COMPONENTS,
  ...DATA_COMPONENTS,
  ...TABLE_COMPONENTS,
  ...FORM_COMPONENTS,
  diagram,
];

/** Declares a class as a part of pages. List it in a module's `plugins`; with `replaces`, it stands in for a built-in one. */
export const Component: PluginType<ComponentOptions, ComponentPlugin> = createPluginType('components', '@Component', {
  noun: 'Component',
  builtIn: () =>
    BUILT_IN.map(({ render, ...options }) => {
      class BuiltInComponent {
        render = render;
      }
      Component(options)(BuiltInComponent);
      return BuiltInComponent;
    }),
  isUserOwned: ([key]) => key === 'schema',
  validate: checkComponent,
  build: buildComponents,
});
