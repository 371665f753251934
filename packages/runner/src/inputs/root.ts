// Paths and texts in a form that is the same in another clone.
import {dirname, isAbsolute, resolve, sep} from 'node:path';
import {relativePath} from '#core/text';

export class Root {
  /** The root directory and each folder above it, short of the top. */
  readonly #patterns: RegExp[] = [];

  constructor(readonly dir: string) {
    for (let at = dir; dirname(at) !== at; at = dirname(at)) {
      // Also where Jest has made the path part of a pattern.
      const spelled = [...at].map(char => (/\w/.test(char) ? char : `\\\\*\\${char}`)).join('');
      this.#patterns.push(new RegExp(`(?<![\\w\\\\/-])${spelled}(?![\\w-])`, 'g'));
    }
  }

  /** Relative, unless all that it has in common with the root is the top, as with /etc/hosts. */
  portable(path: string): string {
    if (path.startsWith(this.dir + sep) && sep === '/') return path.slice(this.dir.length + 1);
    const relative = relativePath(this.dir, path);
    const ups = /^(?:\.\.(?:\/|$))*/.exec(relative)?.[0].split('..').length ?? 1;
    return isAbsolute(relative) || (ups > 1 && ups > this.#patterns.length) ? path : relative || '.';
  }

  absolute(portable: string): string {
    return resolve(this.dir, portable);
  }

  /** Whether it is the root directory or a folder above. */
  isUnder(path: string): boolean {
    return (this.dir + sep).startsWith(path.endsWith(sep) ? path : path + sep);
  }

  /** Takes the root's path out of a text, and those of the `above` nearest folders over it. */
  without(text: string, above = 0): string {
    return this.#patterns
      .slice(0, above + 1)
      .reduce((rest, pattern, index) => rest.replace(pattern, `<${index}>`), text);
  }
}
