// Turns what each file consulted into its stored inputs, once it is known that none of them changed while it ran.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type {TestFile} from '#core/options';
import type {TransformLog, Use} from '#core/protocol';
import {appendLine, INPUTS} from '#core/run-folder';
import {attempt} from '#core/system';
import {fileKey} from '#core/text';
import {findModule} from '../config/user-modules';
import type {Answers} from './answers';
import type {Consulted} from './consulted';
import {InputTable} from './input-table';
import {withImports} from './main-code';
import {MISSING, type Row} from './questions';
import {type Input, Inputs} from './rows';
import {IMPLICIT_VARIABLES, type Setting, SETTINGS} from './settings';
import {TransformInputs} from './transform-log';

/** Checking takes a `stat` for each input. Past this much time for that, files are checked several at once. */
const CHECKING = {freeMs: 300, share: 0.02};

export interface Recorded extends TestFile {
  consulted: Consulted;
  /** What the user vouches that it uses unseen. */
  declared: readonly string[] | undefined;
}

interface Pending {
  place: TestFile;
  inputs: Set<Input>;
}

export class Recording {
  readonly table = new InputTable();
  /** By `fileKey`, why a file is not in the table. */
  readonly doubts = new Map<string, string>();
  readonly #inputs: Inputs;
  readonly #transforms = new Map<string, TransformInputs>();
  readonly #ofProject = new Map<string, Input[]>();
  readonly #began = performance.now();
  readonly #pending: Pending[] = [];
  #spentMs = 0;

  /** With a `folder`, the table is also written there as it grows. */
  constructor(
    private readonly answers: Answers,
    private readonly settings: ReadonlyMap<string, Setting>,
    private readonly folder: string | undefined,
  ) {
    this.#inputs = new Inputs(answers);
  }

  transformLogOf(project: string): TransformLog {
    const {config} = (this.settings.get(project) as Setting).project;
    const inputs =
      this.#transforms.get(project) ??
      new TransformInputs(config, uses => this.#inputs.ofUses(uses, project), this.answers);
    this.#transforms.set(project, inputs);
    return inputs.forWorkers;
  }

  add({file, project, consulted, declared = []}: Recorded): void {
    const place = {file, project};
    const inputs = new Set([
      ...this.#inputsOfProject(project),
      ...this.#inputs.ofUses(consulted.uses, project),
    ]);
    inputs.add(this.#inputs.of(['rules', project, file]));
    const {rootDir} = (this.settings.get(project) as Setting).project.config;
    for (const one of declared) {
      const input = this.#inputs.ofDeclared(one, rootDir);
      if (input.row[0] === MISSING && !one.startsWith('$'))
        this.doubts.set(
          fileKey(place),
          `its declared input ${this.answers.root.without(one).replace('<0>/', '')} matches no file`,
        );
      inputs.add(input);
    }
    this.#pending.push({place, inputs});
    if (this.#spentMs < CHECKING.freeMs + CHECKING.share * (performance.now() - this.#began)) this.check();
  }

  /** For a file that is kept, so that a further run can keep it too. */
  carry(place: TestFile, rows: readonly Row[]): void {
    if (this.folder) this.table.add(place, new Set(rows.map(row => this.#inputs.ofRow(row, true))));
  }

  /** Call also at the run's end. */
  check(): void {
    const ofTransforms = new Map(
      [...this.#transforms].map(([project, log]) => [project, attempt(() => log.current())]),
    );
    const began = performance.now();
    const isSteady = remembered((path: string) => this.answers.disk.isSteady(path));
    const doubtOf = remembered(({row, isSeen}: Input) =>
      isSeen ? undefined : this.answers.doubtOf(row, isSteady),
    );
    for (const [project, inputs = []] of ofTransforms)
      this.#transforms.get(project)?.confirm([...inputs].filter(input => !doubtOf(input)));
    for (const {place, inputs} of this.#pending.splice(0)) {
      const shared = ofTransforms.get(place.project);
      for (const input of shared ?? []) inputs.add(input);
      let doubt = shared
        ? this.doubts.get(fileKey(place))
        : "the log of transforms in Jest's cache folder cannot be read";
      for (const input of inputs) doubt ??= doubtOf(input);
      if (doubt) this.doubts.set(fileKey(place), doubt);
      else this.table.add(place, inputs);
    }
    this.#spentMs += performance.now() - began;
    const added = this.table.takeNew();
    if (this.folder && added.files.length > 0)
      attempt(() => appendLine(join(this.folder ?? '', INPUTS), JSON.stringify(added)));
  }

  #inputsOfProject(name: string): Input[] {
    let inputs = this.#ofProject.get(name);
    if (inputs) return inputs;
    const {
      project: {config, options},
      globalConfig,
      context,
    } = this.settings.get(name) as Setting;
    const plugin = options.plugin && findModule('plugin', options.plugin, config, globalConfig.rootDir);
    const code = withImports(
      [config.globalSetup, globalConfig.globalSetup, plugin].flatMap(path => path || []),
      context,
    );
    // swc looks for this in native code.
    const swcrc = join(config.rootDir, '.swcrc');
    inputs = [
      ...Object.keys(SETTINGS).map(setting => this.#inputs.of(['setting', name, setting])),
      ...IMPLICIT_VARIABLES.map(variable => this.#inputs.of(['variable', variable])),
      ...this.#inputs.ofUses(
        [...code.map((path): Use => ['tool', path]), [existsSync(swcrc) ? 'tool' : 'absent', swcrc]],
        name,
      ),
    ];
    this.#ofProject.set(name, inputs);
    return inputs;
  }
}

function remembered<Key, Value>(find: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return key => (known.has(key) || known.set(key, find(key)), known.get(key) as Value);
}
