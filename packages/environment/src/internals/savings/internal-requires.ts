// Relies on the runtime's `requireInternalModule` going by a module's name alone to say where it is loaded.
// Older runtimes make a Node `require` for each require() in Jest's own code, though hardly any name needs one.

interface Requiring {
  requireInternalModule(this: Requiring, from: string, name?: string): unknown;
  requireModule(from: string, name: string | undefined, options: object): unknown;
}

const ALWAYS_MAKES_ONE = /if \(to\) \{\s+const require = [^;]*createRequire[^]*return this\.requireModule\(/;

/** The names that Jest has loaded in the sandbox, with the options that it gave. */
const inSandbox = new Map<string | undefined, object>();

export function requireInternalsDirectly(runtime: object): void {
  const owner = runtime as Requiring;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with a stand-in
  const {requireInternalModule} = owner;
  if (!ALWAYS_MAKES_ONE.test(String(requireInternalModule))) return;
  const learner = Object.create(owner) as Requiring;
  learner.requireModule = (from, name, options) => {
    inSandbox.set(name, options);
    return owner.requireModule(from, name, options);
  };

  owner.requireInternalModule = (from, name) => {
    const options = inSandbox.get(name);
    return options
      ? owner.requireModule(from, name, options)
      : requireInternalModule.call(learner, from, name);
  };
}
