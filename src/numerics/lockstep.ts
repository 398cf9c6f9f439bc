/** Work that yields what it needs computed, and is resumed with the answers. */
export type Asking<Question, Answer, Result> = Generator<Question[], Result, Answer[]>;

/** Several such as one, whose questions are theirs together. So many small searches share each call of a kernel. */
export function* inLockstep<Question, Answer, Result>(
  works: readonly Asking<Question, Answer, Result>[],
): Asking<Question, Answer, Result[]> {
  const states = works.map((work) => work.next([]));
  while (states.some(({ done }) => !done)) {
    const answers = yield ([] as Question[]).concat(...states.map((state) => (state.done ? [] : state.value)));
    let at = 0;
    for (const [k, state] of states.entries()) {
      if (state.done) continue;
      states[k] = works[k].next(answers.slice(at, at + state.value.length));
      at += state.value.length;
    }
  }
  return states.map(({ value }) => value as Result);
}

export async function answered<Question, Answer, Result>(
  work: Asking<Question, Answer, Result>,
  answer: (questions: Question[]) => Promise<Answer[]>,
): Promise<Result> {
  for (let state = work.next([]); ; state = work.next(await answer(state.value))) if (state.done) return state.value;
}
