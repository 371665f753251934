// Tells the runner which servers a file talks to, and which fixed ports it holds.
import type {AddressUse} from '#core/protocol';
import {onListen, onPipeCall, onTcpCall} from '../internals/node/sockets';

const MOST_IN_A_JOB = 50;
const clock = Date.now;

export class Addresses {
  #isOn = false;
  readonly #told = new Set<string>();
  /** The job's own servers, which a library such as supertest starts by the thousand. */
  readonly #own = new Set<number | string>();
  readonly #listening = new WeakMap<object, string>();

  constructor(private readonly send: (use: AddressUse) => void) {
    onListen((server, port, actual) => {
      if (actual !== undefined) this.#own.add(actual);
      if (port === 0 || !this.#isOn) return;
      if (actual !== undefined) this.#listening.set(server, `port ${port}`);
      this.#tell(actual === undefined ? 'refused' : 'listened', `port ${port}`);
    });
    onTcpCall(['close'], server => {
      const address = this.#listening.get(server);
      if (address !== undefined && this.#listening.delete(server)) this.#tell('closed', address);
    });
    onTcpCall(['connect', 'connect6'], (_, [, host, port]) => {
      if (!this.#own.has(Number(port)))
        this.#connected(`${String(host).includes(':') ? `[${String(host)}]` : String(host)}:${Number(port)}`);
    });
    onPipeCall('bind', path => this.#own.add(path));
    onPipeCall('connect', path => this.#own.has(path) || this.#connected(path));
  }

  /** Call at the start and at the end of each job. */
  reset(isOn: boolean): void {
    this.#isOn = isOn;
    this.#told.clear();
    this.#own.clear();
  }

  #connected(address: string): void {
    if (!this.#isOn || this.#told.has(address) || this.#told.size >= MOST_IN_A_JOB) return;
    this.#told.add(address);
    this.#tell('connected', address);
  }

  #tell(what: AddressUse['what'], address: string): void {
    this.send({what, address, at: clock()});
  }
}
