// Answers each question once for a run. What cannot be answered equals no earlier answer.
import {randomUUID} from 'node:crypto';
import {readFileSync} from 'node:fs';
import {isAbsolute, join} from 'node:path';
import type {TestContext} from '@jest/test-result';
import type * as JestRuntime from 'jest-runtime';
import {requireFromJest} from '#core/internals';
import {declaresGlobals, TYPESCRIPT} from '#core/protocol';
import {attempt} from '#core/system';
import {messageOf} from '#core/text';
import {DiskAnswers} from './disk-answers';
import {FROM_ROOT, MISSING, type Question, type Row} from './questions';
import type {Root} from './root';
import {digestOfSetting, ON_DEMAND, type Setting, SETTINGS} from './settings';
import {VariableAnswers} from './variable-answers';

const UNKNOWN = 'unknown: ';
const IS_TEST = /[./](?:test|spec)\.|[\\/]__tests__[\\/]/;

type Resolver = TestContext['resolver'];

export class Answers {
  readonly disk: DiskAnswers;
  readonly variables: VariableAnswers;
  readonly #known = new Map<string, string>();
  readonly #resolvers = new Map<string, Resolver>();

  /** `settings` are by project. `rulesOf` gives what the user has declared for a file. */
  constructor(
    readonly root: Root,
    private readonly settings: ReadonlyMap<string, Setting>,
    private readonly rulesOf: (project: string, file: string) => unknown,
  ) {
    this.disk = new DiskAnswers(root);
    this.variables = new VariableAnswers(
      root,
      [...settings.values()][0]?.project.options.ignoreVariables ?? [],
    );
  }

  to(question: Question): string {
    const key = question.join('\0');
    let answer = this.#known.get(key);
    if (answer !== undefined) return answer;
    try {
      answer = this.#find(question);
    } catch (error) {
      answer = `${UNKNOWN}${messageOf(error)}\0${randomUUID()}`;
    }
    this.#known.set(key, answer);
    return answer;
  }

  /** Why a job that has ended may not have seen this answer. `isSteady` is the disk's, for many rows at once. */
  doubtOf([answer, ...question]: Row, isSteady: (path: string) => boolean): string | undefined {
    if (answer.startsWith(UNKNOWN))
      return `an input cannot be read (${answer.slice(UNKNOWN.length).split('\0')[0]})`;
    const changed = this.#pathsBehind(question, answer).find(path => !isSteady(path));
    return changed && `${this.root.portable(changed)}, which it uses, changed during the run`;
  }

  #pathsBehind(question: Question, answer: string): string[] {
    const path = (): string => this.root.absolute(question[1] ?? '');
    switch (question[0]) {
      case 'module':
        return [path(), this.disk.manifestPathOf(path()) ?? []].flat();
      case 'read':
      case 'tool':
      case 'types':
      case 'list':
        return [path()];
      case 'stat':
      case 'exists': {
        // A folder's time changes with its entries, and a file may be appended to.
        const isKindEnough = question[0] === 'exists' || answer.startsWith('folder');
        return isKindEnough && answer !== MISSING && this.disk.exists(path()) === answer ? [] : [path()];
      }
      case 'tree':
        return Object.values(this.disk.walk(path(), question[2])).flat();
      case 'resolve':
        return answer
          .split('\0')
          .filter(found => found.includes('.'))
          .map(found => this.root.absolute(found));
      default:
        return [];
    }
  }

  #find(question: Question): string {
    const path = (): string => this.root.absolute(question[1] ?? '');
    switch (question[0]) {
      case 'read':
      case 'tool':
      case 'types':
        return this.disk.content(path());
      case 'module':
      case 'stat':
      case 'exists':
      case 'list':
        return this.disk[question[0]](path());
      case 'tree':
        return this.disk.tree(path(), question[2]);
      case 'resolve':
        return this.#resolve(question);
      case 'variable':
        return this.variables.answer(question[1]);
      case 'variable-names':
        return this.variables.names.join(' ');
      case 'setting':
        return digestOfSetting(
          this.#setting(this.settings.get(question[1]) as Setting, question[2]),
          this.root,
        );
      case 'rules':
        return digestOfSetting(this.rulesOf(question[1], question[2]), this.root);
    }
  }

  #setting(setting: Setting, name: string): unknown {
    if (name === ON_DEMAND.seed) return setting.globalConfig.seed;
    if (name !== ON_DEMAND['global-types']) return (SETTINGS[name] as (setting: Setting) => unknown)(setting);
    const sources = setting.context.hasteFS
      .getAllFiles()
      .filter(path => TYPESCRIPT.test(path) && !IS_TEST.test(path));
    return sources.filter(path => declaresGlobals(readFileSync(path, 'utf8'))).sort();
  }

  /** The module and its manual mock, from Jest's own resolver. */
  #resolve([, project, dir, given, list, ...paths]: Extract<Question, ['resolve', ...unknown[]]>): string {
    const [resolver, {root}] = [this.#resolverOf(project), this];
    const name = given.startsWith(FROM_ROOT) ? root.absolute(given.slice(FROM_ROOT.length)) : given;
    const [from, conditions] = [
      join(root.absolute(dir), 'module'),
      list === '' ? undefined : list.split(','),
    ];
    const found = [
      attempt(() =>
        paths.length > 0
          ? resolver.resolveModuleFromDirIfExists(root.absolute(dir), name, {
              conditions,
              paths: paths.map(one => root.absolute(one)),
            })
          : resolver.resolveModule(from, name, {conditions}),
      ),
      attempt(() => resolver.getMockModule(from, name, {conditions})),
    ];
    return found.map(path => (!path ? '' : isAbsolute(path) ? root.portable(path) : 'core')).join('\0');
  }

  /** Jest's own may remember what it found before globalSetup. */
  #resolverOf(project: string): Resolver {
    let resolver = this.#resolvers.get(project);
    if (resolver) return resolver;
    const {config, moduleMap} = (this.settings.get(project) as Setting).context;
    resolver = requireFromJest<typeof JestRuntime>('jest-runtime').default.createResolver(config, moduleMap);
    (resolver.constructor as unknown as {clearDefaultResolverCache(): void}).clearDefaultResolverCache();
    this.#resolvers.set(project, resolver);
    return resolver;
  }
}
