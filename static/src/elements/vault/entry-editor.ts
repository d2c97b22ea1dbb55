// <entry-editor type="1" address="of its page" [entry="id"]>
import { hasCode } from "../../client/api.ts";
import {
  acceptMove,
  createEntry,
  EntryMoved,
  type OpenedEntry,
  openEntry,
  saveEntry,
} from "../../client/entries.ts";
import { uploadFile } from "../../client/files.ts";
import type { Place } from "../../client/places.ts";
import { onLock, onUnlock, session } from "../../client/session.ts";
import type { Content, EntryType, FileReference } from "../../crypto/content.ts";
import type { Key } from "../../crypto/key.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { confirmDialog } from "../../kit/dialogs.ts";
import { delegate, find } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";
import { compare, isSame, merge } from "../../vault/changes.ts";
import { changeTags } from "../../vault/organizing.ts";
import { refreshLists, tagsInVaults } from "./catalog.ts";
import { comparison } from "./comparison.ts";
import { ContentForm } from "./content-form.ts";
import { type Draft, dropDraft, keepDraft, readDraft } from "./drafts.ts";
import { listAddress } from "./entry-list.ts";
import type { FileInput } from "./file-input.ts";
import { olderVersionNotice } from "./opened-element.ts";
import { chosenPlace, knownPlaces, offerPlaces, placesUnder } from "./places.ts";
import { problemNotice } from "./plaintext-element.ts";
import type { TagsInput } from "./tags-input.ts";

const BLANK: Content = { overview: { title: "" }, details: {} };

class EntryEditor extends AsyncForm {
  readonly #content = new ContentForm(this);
  readonly #entry = this.getAttribute("entry");
  readonly #type = Number(this.getAttribute("type")) as EntryType;
  readonly #draftName = this.#entry ?? `new ${this.#type}`;
  readonly #tags = find<TagsInput>(this, "tags-input");
  readonly #fileInput = this.querySelector<FileInput>("file-input");
  readonly #place = this.querySelector<HTMLSelectElement>("[data-field=place]");
  readonly #removal = new AbortController();
  /** Chosen before the first try, so that a second try cannot make a second entry. */
  #id: string = this.#entry ?? crypto.randomUUID();
  /** Present while the form holds a draft that is neither saved nor put away. */
  #user: Key | undefined;
  #base: OpenedEntry | undefined;
  #tagsAtStart: readonly string[] = [];
  #upload: { file: File; reference: FileReference } | undefined;
  readonly #cancelling = new AbortController();

  connectedCallback(): void {
    const { signal } = this.#removal;
    const stops = [onLock(() => this.#putAway()), onUnlock(() => void this.#start())];
    signal.onabort = () => stops.map((stop) => stop());
    addEventListener("beforeunload", (event) => this.#isChanged() && event.preventDefault(), { signal });
    delegate(this, "click", "[data-cancel]", () => this.#cancel());
    this.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.form.requestSubmit();
    });
    this.addEventListener("focusin", ({ target }) => target === this.control("tags") && this.#suggestTags());
    this.#fileInput?.addEventListener("change", () => {
      this.control("title").value ||= this.#fileInput?.file?.name ?? "";
    });
    const writable = [...knownPlaces().values()].filter((place) => place.writable);
    if (this.#place) offerPlaces(this.#place, writable, placesUnder(listAddress())[0]?.id);
    void this.#start();
  }

  disconnectedCallback(): void {
    this.#removal.abort();
    const address = this.getAttribute("address") ?? "";
    if (this.#isChanged() && !this.querySelector("[aria-busy]")) {
      toast("Your unsaved changes are kept in this tab.", {
        undo: () => navigate(address),
        undoLabel: "Resume",
      });
    }
    this.#putAway();
  }

  protected async submit(): Promise<void> {
    const [user, base] = [this.#user, this.#base];
    if (!user) return;
    if (!this.value("title").trim()) throw new FieldError("title", "Give it a title.");
    this.#content.checkLengths();
    this.#fileInput?.check(!base);
    const { id, content: typed, tags, tagsAtStart, file } = this.#draft();
    const place = base ?? chosenPlace(this.control("place"));
    const content = file ? await this.#withFile(typed, file, place) : typed;
    this.progress("Saving…");
    if (base) {
      if (!(await this.#save(base, content))) return;
      await changeTags([id], tagsAtStart, tags);
    } else {
      await createEntry({ id, type: this.#type, place, content, tags: [...tags] });
    }
    dropDraft(user, this.#draftName);
    this.#user = undefined;
    toast("Saved.");
    await Promise.all([this.isConnected && navigate(`/entries/${id}`), refreshLists()]);
  }

  /** A failure after the person has moved on must still reach them. */
  protected override showError(error: unknown): void {
    if (this.#cancelling.signal.aborted) return;
    if (this.isConnected) super.showError(error);
    else toast("The entry was not saved. Open its editor again to resume.", { error: true });
  }

  async #save(base: OpenedEntry, content: Content): Promise<boolean> {
    if (isSame(content, base.content)) return true;
    try {
      this.#base = await saveEntry(base, content);
      return true;
    } catch (error) {
      if (error instanceof EntryMoved && this.isConnected) return this.#saveIfWanted(error, base, content);
      if (!hasCode(error, "newer_version") || !this.isConnected) throw error;
    }
    const theirs = await openEntry(base.id);
    const merged = merge(base.content, content, theirs.content);
    // My own save, whose answer was lost on the way.
    if (isSame(merged, theirs.content)) return true;
    this.#content.fill(merge(base.content, this.#draft().content, theirs.content));
    this.#base = theirs;
    const changes = compare(base.content, theirs.content).filter(({ kind }) => kind !== "same");
    const conflict = find(this, "[data-conflict]");
    find(conflict, "[data-author]").textContent = theirs.author.name;
    find(conflict, "[data-changes]").replaceChildren(comparison(changes, "Before", "Their change"));
    conflict.hidden = false;
    conflict.focus();
    return false;
  }

  /** Asks before saving an entry that has moved. Only the user can tell whether its new place is right. */
  async #saveIfWanted(
    { place, wasPersonal }: EntryMoved,
    base: OpenedEntry,
    content: Content,
  ): Promise<boolean> {
    const name = knownPlaces().get(place.folder ?? place.vault)?.trail ?? "another place";
    const [news, doubt] = wasPersonal
      ? ["was in a personal vault, and the server now says that it has moved", "you did not move it yourself"]
      : ["has moved since you opened it", "it does not belong there"];
    const isWanted = await confirmDialog({
      title: `Save in ${name}?`,
      body: `This entry ${news}. Whoever can read it there will see what you save. If ${doubt}, cancel and tell an Admin.`,
      action: "Save there",
      danger: true,
    });
    if (!isWanted) return false;
    await acceptMove(base.id, place);
    return this.#save(base, content);
  }

  async #withFile({ overview, details }: Content, file: File, place: Place): Promise<Content> {
    if (this.#upload?.file !== file) {
      const show = (fraction: number): void => this.progress("Encrypting and uploading…", fraction);
      show(0);
      this.#upload = { file, reference: await uploadFile(file, place, show, this.#cancelling.signal) };
    }
    return {
      overview: { ...overview, size: file.size },
      details: { ...details, file: this.#upload.reference },
    };
  }

  async #start(): Promise<void> {
    find(this, "[data-problem]").replaceChildren();
    try {
      const { user } = await session();
      const draft = readDraft(user, this.#draftName);
      const base = this.#entry ? await openEntry(this.#entry, draft?.number) : undefined;
      if (this.#user || !this.isConnected) return;
      dropDraft(user, this.#draftName);
      this.#user = user;
      this.#base = base;
      this.#id = draft?.id ?? this.#id;
      this.#tagsAtStart = draft?.tagsAtStart ?? base?.tags ?? [];
      this.#fill(draft ?? { content: base?.content ?? BLANK, tags: this.#tagsAtStart });
      find(this, "[data-resumed]").hidden = !draft;
      if (base?.isBehind) find(this, "[data-problem]").append(olderVersionNotice());
      this.form.inert = false;
      this.control("title").focus();
    } catch (error) {
      find(this, "[data-problem]").replaceChildren(problemNotice(error, () => this.#start()));
    }
  }

  #fill({ content, tags, place, file }: Pick<Draft, "content" | "tags" | "place" | "file">): void {
    this.#content.fill(content);
    this.#tags.tags = tags;
    this.#fileInput?.show(file, content.details.file);
    if (this.#place && place) this.#place.value = place;
  }

  #draft(): Draft {
    return {
      id: this.#id,
      number: this.#base?.number,
      content: this.#content.read(this.#base?.content ?? BLANK),
      tags: this.#tags.tags,
      tagsAtStart: this.#tagsAtStart,
      place: this.#place?.value,
      file: this.#fileInput?.file,
    };
  }

  #isChanged(): boolean {
    if (!this.#user) return false;
    const { content, tags, file } = this.#draft();
    const start = [this.#base?.content ?? BLANK, this.#tagsAtStart];
    return file !== undefined || !isSame([content, tags], start);
  }

  #putAway(): void {
    if (this.#user && this.#isChanged()) keepDraft(this.#user, this.#draftName, this.#draft());
    this.#user = this.#base = this.#upload = undefined;
    this.#fill({ content: BLANK, tags: [] });
    find(this, "[data-changes]").replaceChildren();
    find(this, "[data-conflict]").hidden = true;
    this.form.inert = true;
  }

  #suggestTags(): void {
    const vault = this.#base?.vault ?? knownPlaces().get(this.#place?.value ?? "")?.vault;
    this.#tags.suggest(tagsInVaults(vault ? [vault] : []));
  }

  async #cancel(): Promise<void> {
    const question = { title: "Discard your changes?", body: "What you typed here will be lost." };
    if (this.#isChanged() && !(await confirmDialog({ ...question, action: "Discard", danger: true }))) return;
    this.#user = undefined;
    this.#cancelling.abort();
    await navigate(this.#entry ? `/entries/${this.#entry}` : listAddress());
  }
}

customElements.define("entry-editor", EntryEditor);
