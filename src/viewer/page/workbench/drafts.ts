import { asProject, type Project } from '../../../load/project.ts';
import { orUndefined } from '../../../model/or-undefined.ts';

/** A project that was edited or dropped here. It is kept until the user deletes it. */
export interface Draft {
  id: string;
  project: Project;
  time: number;
}

const PREFIX = 'episweep-draft:';

/** Those that the browser would not store. They last as long as the page. */
const unstored = new Map<string, string>();
/** What this page last read or wrote of each, to notice that another tab has written it since. */
const seen = new Map<string, string | undefined>();

const textOf = (id: string): string | undefined =>
  unstored.get(id) ?? orUndefined(() => localStorage.getItem(PREFIX + id)) ?? undefined;

function draftOf(id: string): Draft | undefined {
  const { project: given, time } = Object(orUndefined(() => JSON.parse(textOf(id) ?? '')));
  const project = asProject(given);
  return project && { id, project, time: Number(time) || 0 };
}

/** For a draft that is about to be edited. */
export function openDraft(id: unknown): Draft | undefined {
  if (typeof id !== 'string') return undefined;
  seen.set(id, textOf(id));
  return draftOf(id);
}

/** The newest first. */
export function listDrafts(): Draft[] {
  const keys = orUndefined(() => Object.keys(localStorage)) ?? [];
  const ids = keys.flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
  return [...new Set([...ids, ...unstored.keys()])].flatMap((id) => draftOf(id) ?? []).sort((a, b) => b.time - a.time);
}

/** Writes over the draft `id`, unless another tab has changed that. Returns the id that it wrote. */
export function keepDraft(project: Project, id: string | undefined): string {
  const time = Date.now();
  const own = id !== undefined && seen.get(id) === textOf(id) ? id : `${time}-${Math.random().toString(36).slice(2)}`;
  const text = JSON.stringify({ project, time });
  try {
    localStorage.setItem(PREFIX + own, text);
    unstored.delete(own);
  } catch {
    unstored.set(own, text);
  }
  seen.set(own, text);
  return own;
}

export const isUnstored = (id: string | undefined): boolean => unstored.has(id ?? '');

export function deleteDraft(id: string): void {
  unstored.delete(id);
  orUndefined(() => localStorage.removeItem(PREFIX + id));
}

addEventListener('beforeunload', (event) => unstored.size > 0 && event.preventDefault());
