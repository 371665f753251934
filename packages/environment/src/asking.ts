// A worker's questions to the runner. jest-worker carries messages only one way during a job.
import type {Answer, Answers, Question, WorkerMessage} from '../../core/dist/protocol';

const pending = new Map<number, (value: unknown) => void>();
let count = 0;

export type Ask = <Asked extends Question>(question: Asked) => Promise<Answers[Asked['type']]>;

export function askThrough(tell: (message: WorkerMessage) => void): Ask {
  return question =>
    new Promise(resolve => {
      if (count === 0) interceptAnswers();
      pending.set(++count, resolve as (value: unknown) => void);
      tell({type: 'ask', ask: count, question});
    });
}

export function takeAnswer({answerTo, value}: Answer): void {
  pending.get(answerTo)?.(value);
  pending.delete(answerTo);
}

/** jest-worker throws on a message that it does not know, so it must not see ours. */
function interceptAnswers(): void {
  const others = process.listeners('message');
  if (others.length === 0) return;
  process.on('message', (message: Partial<Answer> | null, handle) => {
    if (typeof message?.answerTo === 'number') takeAnswer(message as Answer);
    else for (const listener of others) listener(message, handle);
  });
  for (const listener of others) process.off('message', listener);
}
