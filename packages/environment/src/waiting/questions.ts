// A worker's questions to the runner.
import type {Answer, Answers, Question, JobMessage} from '#core/protocol';

const pending = new Map<number, (value: unknown) => void>();
let count = 0;

export type Ask = <Asked extends Question>(question: Asked) => Promise<Answers[Asked['type']]>;

export function askThrough(send: (message: JobMessage) => void): Ask {
  return question =>
    new Promise(resolve => {
      pending.set(++count, resolve as (value: unknown) => void);
      send({type: 'ask', ask: count, question});
    });
}

export function takeAnswer({answerTo, value}: Answer): void {
  pending.get(answerTo)?.(value);
  pending.delete(answerTo);
}
