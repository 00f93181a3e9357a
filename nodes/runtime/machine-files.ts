import { existsSync } from "node:fs";
import { join } from "node:path";
import { textOf } from "../../lib/common/errors";
import type { Log } from "../../lib/common/log";
import { isRecord } from "../../lib/common/names";
import { t } from "../../lib/common/text";
import { HistoryFile } from "../../lib/machine/history/file";
import { History } from "../../lib/machine/history/history";
import type { MachineFiles } from "../../lib/machine/machine";
import { CellCounts } from "../../lib/machine/points/cell-counts";
import { Points } from "../../lib/machine/points/points";
import { PointStore } from "../../lib/machine/points/store";
import type { DriveNotes } from "./drive-notes";
import { inLanguage } from "./language";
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

interface Identity {
  readonly id: string;
  readonly name: () => string;
}

/** All is stored by the id of the machine's node, so that it outlasts a change of name. */
export function openFiles(folders: Folders, machine: Identity, notes: DriveNotes, log: Log): MachineFiles {
  const { userDir, project } = folders;
  // A history does not belong in a project's repository.
  const path =
    userDir && join(userDir, "motion", "history", project?.name ?? "", `${fileNameOf(machine)}.jsonl`);
  return {
    points: openPoints(folders, machine, notes, log),
    history: new History(new HistoryFile(path, log), inLanguage),
    notes: notes.of(`${project ? `project/${project.name}/` : ""}cycle/${machine.id}`, log),
  };
}

function fileNameOf({ id }: Identity): string {
  return encodeURIComponent(id).replaceAll("*", "%2A");
}

function openPoints({ userDir, project }: Folders, machine: Identity, notes: DriveNotes, log: Log): Points {
  const file = join("motion", "points", `${fileNameOf(machine)}.json`);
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
