// An options object is never ignored, not even by a call that takes none.
import { isObject } from '../arguments';
import { show } from '../messages';

type Call = (this: unknown, ...args: never[]) => unknown;

/** The call, refusing an options object after its last parameter. What `map` passes there does no harm. */
export function withoutOptions<F extends Call>(call: F): F {
  const { name, length } = call;
  function checked(this: unknown, ...args: never[]): unknown {
    for (let at = length; at < args.length; at++) {
      const [option] = isObject(args[at]) ? Object.keys(args[at]) : [];
      if (option !== undefined) throw new TypeError(`${name} takes no options there, but got ${show(option)}`);
    }
    return call.apply(this, args);
  }
  return Object.defineProperties(checked, { name: { value: name }, length: { value: length } }) as F;
}

/** The options of a call that can be passed to `map`, which puts a position in their place. */
export const unlessMapped = (options: unknown): unknown => (typeof options === 'number' ? undefined : options);

/** Does so for each method of a class. None may have a default or a rest parameter, which `length` leaves out. */
export function refuseOptions(Class: { prototype: object }): void {
  for (const owner of [Class, Class.prototype]) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      const value: unknown = Object.getOwnPropertyDescriptor(owner, name)?.value;
      if (typeof value === 'function' && name !== 'constructor')
        Object.defineProperty(owner, name, { value: withoutOptions(value as Call) });
    }
  }
}
