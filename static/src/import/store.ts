// Encrypts planned entries into a vault. Run again with the same entries, it adds only what is missing.
import { ApiError, BATCH } from "../client/api.ts";
import { createEntries, type Draft, openEntry, saveEntry } from "../client/entries.ts";
import { uploadFile } from "../client/files.ts";
import { listEntries } from "../client/listing.ts";
import type { Place, Progress } from "../client/places.ts";
import { loadPlaces } from "../client/places.ts";
import { createFolders } from "../client/vaults.ts";
import { toJson } from "../crypto/bytes.ts";
import type { Content, FileReference } from "../crypto/content.ts";
import { FolderTree } from "./folders.ts";
import type { ItemVersion } from "./item.ts";
import { MIB } from "./limits.ts";
import type { PlannedEntry } from "./plan.ts";
import type { Problem } from "./reading.ts";
import type { Journal } from "./undo.ts";

// With base64 on top, this much still fits one request.
const REQUEST_BYTES = 4 * MIB;
const BYTES_AROUND_A_VERSION = 1024;
const MOST_VERSIONS = 1000;
// While the server stores one batch, the next is being encrypted.
const LANES = 2;

function weightOf(entry: PlannedEntry): number {
  return [...entry.history, entry].reduce(
    (sum, { content }) => sum + toJson(content).length + BYTES_AROUND_A_VERSION,
    0,
  );
}

/** An entry with a file travels alone, so that its upload is attached at once. */
function batchesOf(entries: PlannedEntry[]): PlannedEntry[][] {
  const batches: PlannedEntry[][] = [];
  let room = 0;
  for (const entry of entries) {
    const weight = entry.file ? REQUEST_BYTES : weightOf(entry);
    const last = batches.at(-1);
    if (last && last.length < BATCH && weight <= room) last.push(entry);
    else {
      batches.push([entry]);
      room = REQUEST_BYTES;
    }
    room -= weight;
  }
  return batches;
}

/** As opposed to a lost connection or lost rights, which would fail every other entry too. */
function isAboutTheEntries(error: unknown): error is ApiError {
  return (
    error instanceof ApiError && (error.code === "too_large" || error.status === 400 || error.status === 422)
  );
}

class Storing {
  readonly failures: Problem[] = [];

  constructor(
    private readonly tree: FolderTree,
    private readonly heartbeat: () => void,
  ) {}

  private async draftOf(entry: PlannedEntry): Promise<Draft> {
    const place = this.tree.placeAt(entry.folder);
    const uploads = new Map<Blob, FileReference>();
    const withFile = async ({ content, file }: ItemVersion): Promise<Content> => {
      if (!file) return content;
      const { name, mediaType: media_type } = file;
      const upload =
        uploads.get(file.content) ??
        (await uploadFile(new File([file.content], name), place, this.heartbeat));
      uploads.set(file.content, upload);
      return { ...content, details: { ...content.details, file: { ...upload, name, media_type } } };
    };
    const history: Content[] = [];
    for (const version of entry.history) history.push(await withFile(version));
    return { ...entry, place, history, content: await withFile(entry) };
  }

  private async createVersionByVersion(draft: Draft): Promise<void> {
    const [first = draft.content, ...later] = [...(draft.history ?? []), draft.content];
    await createEntries([{ ...draft, content: first, history: [] }]);
    let saved = await openEntry(draft.id);
    for (const content of later) saved = await saveEntry(saved, content);
  }

  async store(batch: PlannedEntry[]): Promise<void> {
    const [first] = batch;
    if (!first) return;
    try {
      const { length } = first.history;
      if (length >= MOST_VERSIONS || (length > 0 && weightOf(first) > REQUEST_BYTES)) {
        await this.createVersionByVersion(await this.draftOf(first));
        return await this.store(batch.slice(1));
      }
      await createEntries(await Promise.all(batch.map((entry) => this.draftOf(entry))));
    } catch (error) {
      if (!isAboutTheEntries(error)) throw error;
      if (batch.length === 1) {
        this.failures.push({
          where: first.where,
          title: first.content.overview.title,
          message: error.message,
          skipped: true,
        });
        return;
      }
      await this.store(batch.slice(0, batch.length >> 1));
      await this.store(batch.slice(batch.length >> 1));
    }
  }
}

/** Returns the entries that the server refused. It stops when `progress` throws. */
export async function store(
  entries: PlannedEntry[],
  folders: string[][],
  place: Place,
  journal: Journal,
  progress: Progress,
): Promise<Problem[]> {
  const [rows, places] = await Promise.all([listEntries(), loadPlaces()]);
  const tree = new FolderTree(place, places.folders.values());
  for (const path of [...folders, ...entries.map(({ folder }) => folder)]) tree.placeAt(path);
  const present = new Set(rows.map(({ id }) => id));
  const earlier = journal.record?.entries.filter((id) => present.has(id)).length ?? 0;
  journal.note({
    stored: earlier,
    folders: [...(journal.record?.folders ?? []), ...tree.missing.map(({ id }) => id)],
  });
  await createFolders(place.vault, tree.missing);

  const missing = entries.filter(({ id }) => !present.has(id));
  const queue = batchesOf(missing);
  let done = 0;
  const report = () => progress(done / missing.length);
  const storing = new Storing(tree, report);
  const lane = async (): Promise<void> => {
    try {
      for (let batch = queue.shift(); batch; batch = queue.shift()) {
        report();
        await storing.store(batch);
        done += batch.length;
        journal.note({ stored: earlier + done - storing.failures.length });
      }
    } finally {
      queue.length = 0;
    }
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: LANES }, lane))) {
    if (outcome.status === "rejected") throw outcome.reason;
  }
  journal.note({ finished: true });
  return storing.failures;
}
