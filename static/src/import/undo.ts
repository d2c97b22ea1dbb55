// Takes an import back, except for what has been put to use since.
import { hasCode } from "../client/api.ts";
import { type Folder, loadPlaces, type Progress } from "../client/places.ts";
import { rekeyAfterChange } from "../client/rekeying.ts";
import { actAsSeen, type EntryState, mayEdit } from "../client/trash.ts";
import { contentsOf, deletePlace, type NewFolder } from "../client/vaults.ts";
import type { Journal } from "./journal.ts";

export interface ImportedEntry extends EntryState {
  readonly edited: boolean;
  readonly moved: boolean;
}

export interface Undone {
  trashed: number;
  /** Entries that are still in use, and those that were deleted for good or moved out of reach. */
  left: number;
  gone: number;
  foldersDeleted: number;
  foldersLeft: number;
}

type Folders = ReadonlyMap<string, Folder>;

const tagList = (tags: readonly string[]): string => tags.toSorted().join("\n");

function* upwardsFrom(id: string | null, folders: Folders): Generator<Folder> {
  for (let folder = folders.get(id ?? ""); folder; folder = folders.get(folder.parent ?? "")) yield folder;
}

function wasMoved({ id, parent }: NewFolder, folders: Folders): boolean {
  return folders.has(id) && folders.get(id)?.parent !== (parent ?? null);
}

/** The import's entries that exist, each with what has become of it since. */
export async function survey(journal: Journal): Promise<ImportedEntry[]> {
  const [states, { folders }] = await Promise.all([journal.states(), loadPlaces()]);
  const { entries = {}, folders: made = [] } = journal.record ?? {};
  const movedFolders = new Set(made.filter((folder) => wasMoved(folder, folders)).map(({ id }) => id));
  return states.map((state) => {
    const [place, versions = 1, tags = []] = entries[state.id] ?? [];
    const movedAlong = [...upwardsFrom(state.folder, folders)].some(({ id }) => movedFolders.has(id));
    return {
      ...state,
      edited: state.number > versions || tagList(state.tags) !== tagList(tags),
      moved: (state.folder ?? state.vault) !== place || movedAlong,
    };
  });
}

/** Deletes a folder if it is not shared, and holds only so many trashed entries and folders. */
async function deleteIfUnused(id: string, ours: { trashed: number; folders: number }): Promise<boolean> {
  const route = `/v1/folders/${id}`;
  try {
    const { entries, trashed, folders, shared, digest } = await contentsOf(route);
    if (entries > 0 || shared || trashed !== ours.trashed || folders !== ours.folders) return false;
    await deletePlace(route, digest);
    return true;
  } catch (error) {
    if (hasCode(error, "changed_meanwhile", "forbidden", "not_found")) return false;
    throw error;
  }
}

/** `trashedIn` has the folder of each of the import's entries that is in the trash. */
async function deleteFolders(
  made: readonly NewFolder[],
  trashedIn: readonly (string | null)[],
  progress: Progress,
): Promise<Pick<Undone, "foldersDeleted" | "foldersLeft">> {
  const { vaults, folders } = await loadPlaces();
  const present = made.filter(({ id }) => folders.has(id));
  const untouched = present.filter((each) => {
    const { name, vault } = folders.get(each.id) as Folder;
    return name === each.name && !wasMoved(each, folders) && mayEdit(vaults.get(vault) ?? { rights: 0 });
  });
  const ours = new Map(untouched.map(({ id }) => [id, { trashed: 0, folders: 0 }]));
  const tally = (within: string | null, what: "trashed" | "folders"): void => {
    for (const { id } of upwardsFrom(within, folders)) {
      const counts = ours.get(id);
      if (counts) counts[what]++;
    }
  };
  for (const folder of trashedIn) tally(folder, "trashed");
  for (const { parent } of untouched) tally(parent ?? null, "folders");

  const deleted = new Set<string>();
  try {
    // A parent comes before its subfolders, and takes them with it.
    for (const [index, [id, counts]] of [...ours].entries()) {
      progress(index / ours.size);
      if (deleted.has(folders.get(id)?.parent ?? "") || (await deleteIfUnused(id, counts))) deleted.add(id);
    }
  } finally {
    if (deleted.size > 0) await rekeyAfterChange();
  }
  return { foldersDeleted: deleted.size, foldersLeft: present.length - deleted.size };
}

/** Moves `chosen`, of the `surveyed` entries, to the trash. One that has changed since the survey stays. */
export async function undo(
  journal: Journal,
  surveyed: readonly ImportedEntry[],
  chosen: readonly ImportedEntry[],
  progress: Progress,
): Promise<Undone> {
  const { folders = [], stored = 0 } = journal.record ?? {};
  journal.note({ stage: "undoing" });
  const trashed = new Set(await actAsSeen("trash", chosen, (done) => progress(done / chosen.length)));
  const inTrash = surveyed.filter((entry) => entry.trashed || trashed.has(entry.id));
  const ofFolders = await deleteFolders(
    folders,
    inTrash.map(({ folder }) => folder),
    progress,
  );
  journal.forget();
  const gone = Math.max(0, stored - surveyed.length);
  return { trashed: trashed.size, left: surveyed.length - inTrash.length, gone, ...ofFolders };
}
