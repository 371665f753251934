// A worker's questions to the runner.
import type {Answer, Answers, Question, WorkerMessage} from '#core/protocol';

const pending = new Map<number, (value: unknown) => void>();
let count = 0;

export type Ask = <Asked extends Question>(question: Asked) => Promise<Answers[Asked['type']]>;

export function askThrough(tell: (message: WorkerMessage) => void): Ask {
  return question =>
    new Promise(resolve => {
      pending.set(++count, resolve as (value: unknown) => void);
      tell({type: 'ask', ask: count, question});
    });
}

export function takeAnswer({answerTo, value}: Answer): void {
  pending.get(answerTo)?.(value);
  pending.delete(answerTo);
}
