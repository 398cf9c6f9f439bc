import { asProject, type Project } from '../../../load/project.ts';

/**
 * Hears the followed file as it is now, with `isFirst`, and then at each save. A hidden tab lets go of its connection,
 * since a browser allows only six to one server.
 */
export function followFile(
  address: string,
  onSave: (project: Project, isFirst: boolean) => void,
  onLost: () => void,
): void {
  let source: EventSource | undefined;
  let last: string | undefined;

  function connect(): void {
    source?.close();
    if (document.hidden) return;
    source = new EventSource(address);
    source.onmessage = ({ data }) => {
      const project = asProject(JSON.parse(data)) as Project;
      if (project.version !== last) onSave(project, last === undefined);
      last = project.version;
    };
    // To try again could reach another server on the same port, with another model.
    const stop = (): void => {
      source?.close();
      document.removeEventListener('visibilitychange', connect);
      onLost();
    };
    source.onerror = stop;
  }

  document.addEventListener('visibilitychange', connect);
  addEventListener('beforeunload', () => source && Object.assign(source, { onerror: null }));
  connect();
}
