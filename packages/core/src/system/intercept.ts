/** A function that differs from `fn` only in being called through `apply`. */
export function intercept<Fn extends object>(
  fn: Fn,
  apply: (fn: never, self: unknown, args: never) => unknown,
): Fn {
  const toString = (): string => Function.prototype.toString.call(fn);
  return new Proxy(fn, {
    apply: apply as ProxyHandler<Fn>['apply'],
    get: (_, key): unknown => (key === 'toString' ? toString : Reflect.get(fn, key)),
  });
}
