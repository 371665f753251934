/** Routes calls to `fn` through `apply`. Everything else, even `toString`, is as on `fn`. */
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
