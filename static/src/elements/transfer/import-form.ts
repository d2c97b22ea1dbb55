import type { Place } from "../../client/places.ts";
import type { Target } from "../../import/csv/targets.ts";
import { findDuplicates, type Likeness } from "../../import/duplicates.ts";
import { type Plan, type PlannedEntry, planOf } from "../../import/plan.ts";
import type { Findings, ReadOptions, Topic } from "../../import/reading.ts";
import { store } from "../../import/store.ts";
import { Journal } from "../../import/undo.ts";
import { FieldError } from "../../kit/async-form.ts";
import { delegate, element, findAll } from "../../kit/dom.ts";
import { entryCount } from "../../vault/wording.ts";
import { refreshSidebar } from "../vault/sidebar.ts";
import { drawPreview, drawProblems, drawQuestions, isDuplicate } from "./import-preview.ts";
import { runJob } from "./jobs.ts";

import { fillTable } from "./tables.ts";
import { TransferForm } from "./transfer-form.ts";

class ImportForm extends TransferForm {
  readonly #journal = new Journal(this.dataset.user ?? "");
  #choices: Pick<ReadOptions, "answers" | "targets"> = {};
  #found?: Findings;
  #preview?: { plan: Plan; likenesses: Map<string, Likeness> };
  /** Whether something changed while the form was busy with the state before. */
  #outdated = false;

  constructor() {
    super();
    delegate(this, "change", "input, select", (control) => this.#changed(control as HTMLInputElement));
    delegate(this, "click", "[data-part=stop]", () => this.stop());
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.#offerUndo();
    this.resume();
  }

  protected override resume(): void {
    if (this.#file("file")) this.#refresh();
  }

  protected forget(): void {
    this.#startOver();
  }

  protected async submit(submitter: HTMLElement | null): Promise<void> {
    const signal = this.signal;
    this.#outdated = false;
    try {
      if (submitter === this.piece("undo")) await this.#undo(signal);
      else if (submitter === this.piece("import")) await this.#import(signal);
      else await this.#prepare(signal);
    } finally {
      if (this.#outdated) setTimeout(() => this.#refresh());
    }
  }

  #file(field: string): File | undefined {
    return this.control(field).files?.[0];
  }

  get #destination(): Place & { depth: number; address: string } {
    const {
      vault = "",
      folder,
      depth,
      address = "",
    } = this.control<HTMLSelectElement>("place").selectedOptions[0]?.dataset ?? {};
    return { vault, folder, depth: Number(depth), address };
  }

  #startOver(): void {
    this.#choices = {};
    this.#found = this.#preview = undefined;
    this.control("password").value = this.control("key-file").value = "";
    this.control("duplicates").checked = false;
    for (const name of ["unlock", "preview"]) this.piece(name).hidden = true;
    for (const name of ["problems", "duplicates", "entries", "failures"])
      fillTable(this.piece(name), [], () => []);
    drawQuestions(this, undefined);
  }

  #changed(control: HTMLInputElement): void {
    const { field, column } = control.dataset;
    if (field === "duplicates") this.#count();
    if (field === "duplicates" || field === "password" || field === "key-file") return;
    if (field === "file") this.#startOver();
    else if (column) this.#choices.targets = { ...this.#choices.targets, [column]: control.value as Target };
    else if (control.type === "radio") {
      this.#choices.answers = { ...this.#choices.answers, [control.name as Topic]: control.value };
    }
    if (field !== "place") this.#found = undefined;
    this.#refresh();
  }

  #refresh(): void {
    this.stop();
    this.#preview = undefined;
    this.piece<HTMLButtonElement>("import").disabled = true;
    this.#outdated = true;
    if (this.isConnected) this.form.requestSubmit();
  }

  async #read(file: File, signal: AbortSignal): Promise<Findings | undefined> {
    const asked = !this.piece("unlock").hidden;
    const keyFile = this.#file("key-file");
    const password = asked ? this.value("password") : undefined;
    this.step("Reading the file…", signal);
    const found = await runJob("read", [file, { ...this.#choices, password, keyFile }], signal).catch(
      (error: Error) => {
        throw signal.aborted ? error : new FieldError("file", error.message);
      },
    );
    if (!("locked" in found)) return found;
    if (asked) throw new FieldError("password", found.locked);
    this.piece("unlock").hidden = false;
    this.piece("key-file").hidden = !found.takesKeyFile;
    this.piece("why-locked").textContent = found.locked;
    this.control("password").focus();
    return undefined;
  }

  async #prepare(signal: AbortSignal): Promise<void> {
    const file = this.#file("file");
    if (!file) return;
    if (!this.#found) {
      this.#found = await this.#read(file, signal);
      drawQuestions(this, this.#found);
    }
    const found = this.#found;
    if (!found) return;
    const { vault, depth } = this.#destination;
    const plan = planOf(found, depth);
    const likenesses = await findDuplicates(
      plan.entries,
      vault,
      this.step("Looking for duplicates…", signal),
    );
    signal.throwIfAborted();
    this.#preview = { plan, likenesses };
    drawPreview(this, found, plan, likenesses);
    this.piece("preview").hidden = false;
    this.#count();
  }

  get #chosen(): PlannedEntry[] {
    const { plan, likenesses } = this.#preview ?? {};
    const all = this.control("duplicates").checked;
    return plan?.entries.filter(({ id }) => all || !isDuplicate(likenesses?.get(id))) ?? [];
  }

  #count(): void {
    const { length } = this.#chosen;
    const button = this.piece<HTMLButtonElement>("import");
    button.textContent = length > 0 ? `Import ${entryCount(length)}` : "Nothing to import";
    button.disabled = length === 0;
    this.piece("also-duplicates").hidden = this.piece("duplicates").hidden;
  }

  #whileStoring(storing: boolean): void {
    for (const control of findAll<HTMLInputElement>(this, "input, select")) control.disabled = storing;
    this.piece("stop").hidden = !storing;
    window.onbeforeunload = storing ? (event) => event.preventDefault() : null;
  }

  async #import(signal: AbortSignal): Promise<void> {
    if (!this.#preview) return;
    const { address, ...place } = this.#destination;
    const entries = this.#chosen;
    this.#journal.begin(
      entries.map(({ id }) => id),
      address,
    );
    this.#whileStoring(true);
    try {
      const progress = this.step(`Importing ${entryCount(entries.length)}…`, signal);
      const failures = await store(entries, this.#preview.plan.folders, place, this.#journal, progress);
      this.control("file").value = "";
      this.#startOver();
      drawProblems(this.piece("failures"), failures);
    } catch (error) {
      this.piece("import").textContent = "Import the rest";
      throw error;
    } finally {
      this.#whileStoring(false);
      await refreshSidebar().catch(() => {});
      this.#offerUndo();
      this.piece("outcome").focus();
    }
  }

  #offerUndo(): void {
    const { record } = this.#journal;
    this.piece("result").hidden = this.piece("afterwards").hidden = !record;
    if (!record) return;
    const { stored, finished, address } = record;
    this.piece("outcome").textContent = finished
      ? `Imported ${entryCount(stored)}. Now delete the export file, which still holds your passwords.`
      : `The import stopped after ${entryCount(stored)}. Import the same file again to add the rest.`;
    this.piece("result").className = `notice ${finished ? "good" : "warning"}`;
    // A new link, since htmx keeps the address that one had when it first saw it.
    const show = element("a", { className: "button small", href: address }, "Show the entries");
    this.piece("show").replaceChildren(show);
    htmx.process(show);
  }

  async #undo(signal: AbortSignal): Promise<void> {
    const trashed = await this.#journal.undo(this.step("Undoing the import…", signal));
    await refreshSidebar();
    this.piece("outcome").textContent = `The import is undone: ${entryCount(trashed)} moved to the trash.`;
    this.piece("afterwards").hidden = true;
    this.piece("outcome").focus();
    // Its entries' ids are now taken by those in the trash.
    if (this.#found) this.#refresh();
  }
}

customElements.define("import-form", ImportForm);
