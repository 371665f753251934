import {isNativeFault, OWN_SIGNAL} from '../causes/clues';
import type {Addon, Crash} from '../formats/schemas';
import {describeStack, headOf, innermostOwn, quoted, withoutRoot} from '../stacks/frames';
import {lazy} from '../system/lazy';
import {clip, megabytes, oneLine} from '../text/plain';
import {codeOf} from '../verdicts/cause-code';

const satisfies = lazy(
  () => require('semver/functions/satisfies') as typeof import('semver/functions/satisfies'),
);

const SHOWN_ADDONS = 6;

/** The paragraph about the code behind a crash. */
export function describeCulprit(crash: Crash, rootDir: string): string[] {
  const {call, cause, stack} = crash;
  const at = (lead: string): string[] => describeStack(lead, stack, rootDir);
  if (call)
    return [
      ...describeCall(crash, call, rootDir),
      ...at(call.kind === 'load' ? 'It was required' : 'It was called'),
      ...otherAddons(crash, rootDir),
    ];
  if (cause.kind === 'oom')
    return [
      ...allocationsOf(crash, rootDir),
      ...at(crash.allocations ? 'As the heap filled, the test was' : 'It was stuck'),
      ...(sameLine(stack, crash.lastExpect)
        ? []
        : describeStack('The last expect to begin was', crash.lastExpect, rootDir)),
    ];
  if (cause.kind === 'exit' && stack)
    return codeOf(crash) === 'exit-call'
      ? at('It was called')
      : [...quoted('The error:', headOf(stack).slice(1)), ...at('The error was made')];
  const stuck = at('It was stuck');
  if (cause.kind === 'hang' && stuck.length === 0)
    return [
      'No JavaScript stack could be had, as when the worker is blocked in a native call or is waiting for something.',
    ];
  return [...stuck, ...(isNativeFault(crash) || cause.kind === 'exit' ? suspects(crash, rootDir) : [])];
}

const sameLine = (...stacks: Array<string | undefined>): boolean =>
  new Set(stacks.map(stack => innermostOwn(stack ?? '')?.replace(/:\d+$/, ''))).size === 1;

function describeCall(
  {cause, node}: Crash,
  {kind, name, addon}: NonNullable<Crash['call']>,
  rootDir: string,
): string[] {
  if (kind === 'command') return [`It was waiting for the command: ${clip(oneLine(name), 300)}`];
  // It is not known which thread crashed, so this does not blame the call.
  const ended = cause.kind === 'hang' ? 'It hung' : 'It died';
  if (name === OWN_SIGNAL) return ['It called process.kill() with its own pid. No native code was at fault.'];
  if (!addon) return [`${ended} during a call to ${oneLine(name)}().`];
  const where = kind === 'load' ? 'while loading' : `during a call to ${oneLine(name)}(), a function of`;
  return [`${ended} ${where} the addon ${describeAddon(addon, rootDir)}.`, ...wrongNode(addon, node)];
}

function otherAddons({addons = [], call, cause}: Crash, rootDir: string): string[] {
  if (!call?.addon || cause.kind === 'hang') return [];
  const others = addons.filter(({path}) => path !== call.addon?.path);
  return quoted(
    'A thread of another addon can do this too. The worker had also loaded:',
    addonLines(others, rootDir),
  );
}

const addonLines = (addons: readonly Addon[], rootDir: string): string[] => [
  ...addons.slice(-SHOWN_ADDONS).map(addon => describeAddon(addon, rootDir)),
  addons.length > SHOWN_ADDONS ? `[and ${addons.length - SHOWN_ADDONS} more]` : '',
];

function suspects({addons, node, followed}: Crash, rootDir: string): string[] {
  if (!addons) return [];
  if (addons.length === 0)
    return [
      `The worker had loaded no native addon, Jest's own aside. A bug in Node or V8 can do this: it ran Node ${node}, so try another version.`,
    ];
  return [
    ...(followed ? [notInCall(followed)] : []),
    ...quoted(`The worker ran Node ${node}, and had loaded these addons:`, addonLines(addons, rootDir)),
    ...addons.flatMap(addon => wrongNode(addon, node)),
  ];
}

function notInCall({last, unfollowed}: NonNullable<Crash['followed']>): string {
  if (unfollowed.length > 0)
    return unfollowed.every(name => name === 'others')
      ? 'It may have been in a function of an addon that there was no time to follow.'
      : `It may have been in a function that was called too often to follow: ${oneLine(unfollowed.slice(0, 5).join(', '))}.`;
  return `No call to an addon's exports was in progress.${last ? ` The last to return was ${oneLine(last)}().` : ''}`;
}

function describeAddon({path, name, version}: Addon, rootDir: string): string {
  const file = withoutRoot(path, rootDir);
  return oneLine(name ? `${name}${version ? `@${version}` : ''} (${file})` : file);
}

function wrongNode({name = 'Its package', engines}: Addon, node: string | undefined): string[] {
  if (!engines || !node || satisfies()(node, engines, {includePrerelease: true})) return [];
  return [oneLine(`${name} asks for Node ${engines}, and this is ${node}.`)];
}

function allocationsOf({allocations = []}: Crash, rootDir: string): string[] {
  const rows = allocations.map(
    ({bytes, site, via}) =>
      `${String(megabytes(bytes)).padStart(5)} MB  ${site}${via ? `, from ${via}` : ''}`,
  );
  return quoted(
    'At the last look, most of the heap had been allocated by:',
    rows.map(row => oneLine(withoutRoot(row, rootDir))),
  );
}
