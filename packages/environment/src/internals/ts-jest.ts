// Relies on ts-jest's private config set and compiler. Where they differ, every file that it reads counts for the whole project.
import type * as TypeScript from 'typescript';

interface ConfigSet {
  isolatedModules?: boolean;
  compilerModule?: typeof TypeScript;
  parsedTsConfig?: {fileNames?: string[]};
  isTestFile?(path: string): boolean;
}

type Resolved = TypeScript.ResolvedModuleWithFailedLookupLocations & {failedLookupLocations?: string[]};

interface TsJest {
  _configsFor?(options: unknown): ConfigSet;
  _compiler?: {_compilerInstance?: {_resolveModuleName?(name: string, from: string): Resolved}};
}

export interface TypeChecker {
  /** The files of the tsconfig that are no tests. Empty under `isolatedModules`. */
  roots: string[];
  isIsolated: boolean;
  read(path: string): string | undefined;
  /** The paths that it imports or refers to, and those that were tried first. */
  importsOf(path: string, source: string): string[];
}

const checkers = new WeakMap<ConfigSet, TypeChecker>();

/** Undefined for any other transformer. */
export function typeCheckerOf(transformer: TsJest | undefined, options: unknown): TypeChecker | undefined {
  const configs = transformer?._configsFor?.(options);
  if (!configs || checkers.has(configs)) return configs && checkers.get(configs);
  const {compilerModule: ts, parsedTsConfig, isolatedModules: isIsolated = false} = configs;
  const compiler = transformer?._compiler?._compilerInstance;
  if (!ts || !parsedTsConfig?.fileNames || !compiler?._resolveModuleName) return undefined;
  const checker: TypeChecker = {
    roots: isIsolated ? [] : parsedTsConfig.fileNames.filter(path => !configs.isTestFile?.(path)),
    isIsolated,
    read: path => ts.sys.readFile(path),
    importsOf(path, source) {
      const {importedFiles, referencedFiles} = ts.preProcessFile(source, true, true);
      const imported = importedFiles.flatMap(({fileName}) => {
        const {resolvedModule, failedLookupLocations = []} =
          compiler._resolveModuleName?.(fileName, path) ?? {};
        return [...failedLookupLocations, ...(resolvedModule ? [resolvedModule.resolvedFileName] : [])];
      });
      return [
        ...imported,
        ...referencedFiles.map(({fileName}) => ts.resolveTripleslashReference(fileName, path)),
      ];
    },
  };
  checkers.set(configs, checker);
  return checker;
}
