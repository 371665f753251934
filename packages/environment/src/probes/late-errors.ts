// Under `lateError: 'warn'` or `'off'`, keeps the worker alive through an error in work that outlived its file.
import type {Finding} from '#core/findings';
import type {Origin} from '#core/formats';
import {headOf, innermostOwn, withoutRoot} from '#core/stacks';
import {stackOf} from '#core/text';
import {originOf} from '../tracing/error-origins';
import type {Scene} from './scene';

/** While a file's tests run, circus has listeners of its own in place, and this does nothing. */
export function catchLateErrors(
  scene: Scene,
  isOver: () => boolean,
  makerOfCallback: () => Origin | undefined,
  report: (finding: Finding) => void,
): void {
  process.prependListener('uncaughtExceptionMonitor', (error: unknown) => {
    const {job} = scene;
    if (!job?.probes?.includes('lateError') || process.listenerCount('uncaughtException') > 0) return;
    const now = scene.now();
    const origin = originOf(error, makerOfCallback()) ?? {file: now.file, test: null};
    if (origin.file === job.file && !isOver()) return;
    // Node emits the event itself straight after this one, and dies only if nobody listens.
    process.once('uncaughtException', () => undefined);
    const stack = stackOf(error);
    const place = innermostOwn(stack)?.replace(/:\d+$/, '');
    report({
      kind: 'lateError',
      ...scene.placeOf(origin.file),
      test: origin.test,
      during: now.file === origin.file && now.test === null ? now.during : undefined,
      place: place && withoutRoot(place, scene.code.rootDir),
      message: headOf(stack).find(line => line.trim() !== '') ?? 'an error',
    });
  });
}
