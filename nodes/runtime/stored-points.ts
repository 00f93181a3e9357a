import { existsSync } from "node:fs";
import { join } from "node:path";
import { textOf } from "../../lib/common/errors";
import type { Log } from "../../lib/common/log";
import { isRecord } from "../../lib/common/names";
import { t } from "../../lib/common/text";
import { CellCounts } from "../../lib/machine/points/cell-counts";
import { Points } from "../../lib/machine/points/points";
import { PointStore } from "../../lib/machine/points/store";
import type { DriveNotes } from "./drive-notes";
import type { Red } from "./red";

/** Where flows keep their points: in the folder of their Node-RED project, or else in the user folder. */
export interface Folders {
  readonly userDir: string | undefined;
  readonly project?: { readonly name: string; readonly folder: string };
}

/** Gives the folders of the flows that are running now. */
export function foldersOf({ settings }: Red): Folders {
  const { userDir, editorTheme } = settings;
  const { enabled, path } = editorTheme?.projects ?? {};
  const projects = enabled === true ? settings.get("projects") : undefined;
  const name = isRecord(projects) ? projects.activeProject : undefined;
  if (!userDir || typeof name !== "string") return { userDir };
  return { userDir, project: { name, folder: join(path ?? join(userDir, "projects"), name) } };
}

/** The points are stored by the id of the machine's node, so that they outlast a change of name. */
export function openPoints(
  { userDir, project }: Folders,
  machine: { readonly id: string; readonly name: () => string },
  notes: DriveNotes,
  log: Log,
): Points {
  const file = join("motion", "points", `${encodeURIComponent(machine.id).replaceAll("*", "%2A")}.json`);
  const commonPath = userDir && join(userDir, file);
  const commonNotes = notes.of(`machine/${machine.id}`, log);
  if (!project || !commonPath)
    return new Points(new PointStore(commonPath, machine.name), new CellCounts(commonNotes), log);

  // Version 0.2.0 kept the points of all projects in the user folder. Each project gets a copy of them, once.
  const path = join(project.folder, file);
  const ownNotes = notes.of(`project/${project.name}/machine/${machine.id}`, log);
  const inherits = ownNotes.get("hasOwnPoints") === undefined && !existsSync(path) && existsSync(commonPath);
  const store = new PointStore(path, machine.name, inherits ? commonPath : undefined);
  if (inherits)
    store
      .edit(() => undefined)
      .then(
        () => {
          log.info(t`The points in ${commonPath} have been copied into the project.`);
          return ownNotes.set({ hasOwnPoints: 1 });
        },
        (error: unknown) => log.warn(textOf(error)),
      );
  return new Points(store, new CellCounts(ownNotes, commonNotes), log);
}
