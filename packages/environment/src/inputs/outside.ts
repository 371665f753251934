// Notices what reaches out of the process, where nothing can be recorded.
import {subscribe} from 'node:diagnostics_channel';
import os from 'node:os';
import {JEST_PATHS} from '#core/internals';
import type {Use} from '#core/protocol';
import {aroundAddonLoads} from '../internals/node/addon-loads';
import {aroundCommands} from '../internals/node/blocking-calls';
import {onCall} from '../internals/node/calls';
import {addressOf, onLookup, onPipeCall, onTcpCall, TCP_WRITES} from '../internals/node/sockets';

const THIS_MACHINE = /^(?:localhost|127\.[\d.]+|(?:::ffff:)?127\.0\.0\.1|::1?|0\.0\.0\.0)$/i;
/** The variables that Node reads for these, out of sight. */
const OF_OS = {tmpdir: ['TMPDIR', 'TMP', 'TEMP'], homedir: ['HOME', 'USERPROFILE']};

export class Outside {
  /** The job that made each TCP handle. */
  readonly #makers = new WeakMap<object, number>();
  #job = 0;
  #servers: Array<WeakRef<object>> = [];
  readonly #pipes = new Set<string>();

  /** `unseen` gets what the file does, such as "starts a thread". */
  constructor(unseen: (what: string) => void, note: (use: Use) => void) {
    const child = (args: readonly string[]): void =>
      unseen(`starts a child process${args[0] ? ` (${args[0].replace(/.*[\\/]/, '')})` : ''}`);
    aroundCommands((args, run) => (child(args), run()));
    subscribe('child_process', () => child([]));
    subscribe('worker_threads', () => unseen('starts a thread'));
    subscribe('udp.socket', () => unseen('opens a UDP socket'));
    aroundAddonLoads(
      (path, load) => (JEST_PATHS.resolverAddon.test(path) || unseen(addonUse(path)), void load()),
    );
    onLookup(name => THIS_MACHINE.test(name) || unseen(`looks up ${name}`));
    onTcpCall(
      ['getAsyncId'],
      (_, __, handle) => this.#makers.has(handle) || this.#makers.set(handle, this.#job),
    );
    onTcpCall(['listen'], server => this.#servers.push(new WeakRef(server)));
    onTcpCall(['connect', 'connect6'], (_, [, address, port]) => {
      const isOwn =
        THIS_MACHINE.test(String(address)) &&
        this.#servers.some(server => addressOf(server.deref() ?? {}, 'getsockname')?.port === port);
      if (!isOwn) unseen(`connects to ${String(address)}:${Number(port)}`);
    });
    onTcpCall(
      ['ref', ...TCP_WRITES],
      (_, __, handle) =>
        (this.#makers.get(handle) ?? this.#job) === this.#job || unseen("uses an earlier file's connection"),
    );
    onPipeCall('bind', path => this.#pipes.add(path));
    onPipeCall('connect', path => this.#pipes.has(path) || unseen(`connects to ${path}`));
    for (const [name, variables] of Object.entries(OF_OS))
      onCall(os, name, () => variables.forEach(variable => note(['variable', variable])));
  }

  begin(): void {
    this.#job++;
    this.#servers = [];
    this.#pipes.clear();
  }
}

export const addonUse = (path: string): string => `loads a native addon (${path.replace(/.*[\\/]/, '')})`;
