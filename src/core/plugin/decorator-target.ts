// Checks what a decorator was called with. It needs no polyfill, so `relway/manifest` may load it.
import { RelwayError } from '../base/error.js';
import { isObject } from '../base/record.js';

/** SWC's default, and so that of Next.js, is a withdrawn proposal in which a decorator gets one descriptor and no class. */
export function refuseDescriptor(decorator: string, target: unknown, context: unknown): void {
  if (context !== undefined || !isObject(target) || typeof target.kind !== 'string') return;
  const cause = `${decorator} was compiled for an early draft of decorators, as Next.js does by default.`;
  const fix = 'Set "experimentalDecorators": true in tsconfig.json itself, not in a file that it extends.';
  throw new RelwayError('INVALID_DECLARATION', `${cause} ${fix}`);
}

export function requireClass(decorator: string, target: unknown, context: DecoratorContext | undefined): void {
  refuseDescriptor(decorator, target, context);
  if (typeof target !== 'function' || (context !== undefined && context.kind !== 'class'))
    throw new RelwayError('INVALID_DECLARATION', `${decorator} decorates classes. Move it above the class.`);
}
