import { openEntries } from "../../client/entries.ts";
import { type ListedEntry, listEntries } from "../../client/listing.ts";
import { loadPlaces } from "../../client/places.ts";
import { onLock } from "../../client/session.ts";
import { EntryType } from "../../crypto/content.ts";
import { type Checked, type Report, reportOn, withoutSecrets } from "../../health/report.ts";
import { element } from "../../kit/dom.ts";
import { counted, entryCount } from "../../vault/wording.ts";
import { runJob } from "./jobs.ts";
import { badge, type Cells, fillTable } from "./tables.ts";
import { TransferForm } from "./transfer-form.ts";

const WEAKNESSES = ["Very weak", "Weak", "Fair"];
const SECTIONS = ["weak", "reused", "old", "expiring", "unreadable"];

/** An entry's id, what was found, and its tone. */
type Finding = [string, string, string?];

/** Holds no secret, so it can be kept while the user goes to an entry and comes back. */
interface Result {
  vault: string;
  at: Date;
  checked: Checked[];
  /** Why an entry could not be read, by its id. */
  warnings: Map<string, string>;
}

/** The logins and cards that a check covers at this moment, by id. */
type Scope = Map<string, ListedEntry & { place: string }>;

let kept: Result | undefined;
onLock(() => {
  kept = undefined;
});

async function scopeOf(vault: string): Promise<Scope> {
  const [rows, { vaults, folders }] = await Promise.all([listEntries(), loadPlaces()]);
  const wanted = rows.filter(
    (row) =>
      (!vault || row.vault === vault) &&
      !vaults.get(row.vault)?.entrusted_by &&
      (row.type === EntryType.login || row.type === EntryType.card),
  );
  const placeOf = ({ vault, folder }: ListedEntry) =>
    [vaults.get(vault)?.name, ...(folders.get(folder ?? "")?.path ?? [])].join(" / ");
  return new Map(wanted.map((row) => [row.id, { ...row, place: placeOf(row) }]));
}

function sectionsOf({ weak, reused, old, expiring }: Report): Record<string, Finding[]> {
  const month = (time: number) =>
    new Date(time).toLocaleDateString(undefined, { month: "long", year: "numeric" });
  return {
    weak: weak.map(({ entry, score }) => [
      entry.id,
      WEAKNESSES[score] ?? "",
      score < 2 ? "danger" : "warning",
    ]),
    reused: reused.flatMap((group, index) =>
      group.map(({ id }): Finding => [id, `Password ${index + 1}, used ${group.length} times`, "warning"]),
    ),
    old: old.map((entry) => [entry.id, month(Date.parse(entry.secret_changed_at))]),
    expiring: expiring.map(({ entry, ends }) =>
      ends.getTime() <= Date.now()
        ? [entry.id, `Expired ${month(ends.getTime() - 1)}`, "danger"]
        : [entry.id, `Expires ${month(ends.getTime() - 1)}`, "warning"],
    ),
  };
}

/** The entries that the result says nothing about, each with the reason. */
function uncheckedIn(scope: Scope, { checked, warnings }: Result): Finding[] {
  const versions = new Map(checked.map(({ id, number }) => [id, number]));
  return [...scope.values()].flatMap(({ id, number }): Finding[] => {
    const [warning, version] = [warnings.get(id), versions.get(id)];
    if (warning) return [[id, warning, "danger"]];
    if (version === undefined) return [[id, "Added since the check"]];
    return version < number ? [[id, "Changed since the check"]] : [];
  });
}

function summaryOf(
  { passwords, cards, weak, reused, old, expiring }: Report,
  at: Date,
  unchecked: number,
): string {
  const troubled = new Set([...[...weak, ...expiring].map(({ entry }) => entry), ...reused.flat(), ...old])
    .size;
  const time = at.toLocaleTimeString(undefined, { timeStyle: "short" });
  const fine = unchecked > 0 ? "None of them needs attention." : "Nothing needs attention.";
  const verdict =
    troubled === 0 ? fine : `${entryCount(troubled)} ${troubled === 1 ? "needs" : "need"} attention.`;
  const rest =
    unchecked > 0 ? ` ${entryCount(unchecked)} ${unchecked === 1 ? "is" : "are"} not checked.` : "";
  return `Checked ${counted(passwords, "password")} and ${counted(cards, "card")} at ${time}. ${verdict}${rest}`;
}

class HealthCheck extends TransferForm {
  #result: Result | undefined;
  /** What is on the screen. Drawing it again would fold its tables, and lose a click that has begun. */
  #drawn = "";

  readonly #onReturn = (): void => {
    if (!document.hidden) void this.#update().catch((error) => this.#showFailure(error));
  };

  override connectedCallback(): void {
    super.connectedCallback();
    document.addEventListener("visibilitychange", this.#onReturn);
    addEventListener("focus", this.#onReturn);
    const asked = new URLSearchParams(location.search).get("vault");
    if (!kept || (asked && asked !== kept.vault)) return;
    const select = this.control<HTMLSelectElement>("vault");
    if (![...select.options].some(({ value }) => value === kept?.vault)) return;
    select.value = kept.vault;
    this.#result = kept;
    this.#update().catch((error) => this.#showFailure(error));
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    document.removeEventListener("visibilitychange", this.#onReturn);
    removeEventListener("focus", this.#onReturn);
  }

  protected forget(): void {
    this.#result = undefined;
    this.#draw("", {}, new Map());
  }

  #showFailure(error: unknown): void {
    this.clearErrors();
    this.showError(error);
  }

  /** Shows the result for the entries as they are now. It opens none, so the audit log records nothing. */
  async #update(): Promise<void> {
    const result = this.#result;
    if (!result) return;
    const scope = await scopeOf(result.vault);
    if (result !== this.#result) return;
    const current = result.checked.filter(({ id, number }) => (scope.get(id)?.number ?? Infinity) <= number);
    const report = reportOn(current, Date.now());
    const unreadable = uncheckedIn(scope, result);
    this.#draw(summaryOf(report, result.at, unreadable.length), { ...sectionsOf(report), unreadable }, scope);
  }

  #draw(summary: string, sections: Record<string, Finding[]>, scope: Scope): void {
    const tables = SECTIONS.map((name) =>
      (sections[name] ?? []).map(([id, finding, tone]) => {
        const { overview, place = "" } = scope.get(id) ?? {};
        const { title = "Unreadable entry", username = "" } = overview ?? {};
        return { id, title, username, place, finding, tone };
      }),
    );
    const drawing = JSON.stringify([summary, tables]);
    if (drawing === this.#drawn) return;
    this.#drawn = drawing;
    this.piece("summary").textContent = summary;
    for (const [index, name] of SECTIONS.entries()) {
      fillTable(
        this.piece(name),
        tables[index] ?? [],
        ({ id, title, username, place, finding, tone }): Cells => {
          const href = (this.dataset.entryAddress ?? "").replace(/[\da-f-]{36}/, id);
          return [element("a", { href }, element("bdi", {}, title)), username, place, badge(finding, tone)];
        },
      );
    }
  }

  protected async submit(): Promise<void> {
    const signal = this.signal;
    const vault = this.value("vault");
    const progress = this.step("Opening entries…", signal);
    const opened = await openEntries([...(await scopeOf(vault)).keys()], "health", progress);
    const entries = opened.filter((entry) => "content" in entry);

    const known = new Map<string, string[]>();
    for (const { overview, details } of entries.map(({ content }) => content)) {
      if (!details.password || known.has(details.password)) continue;
      const { title, username = "" } = overview;
      const words = `${title} ${username}`.split(/[^\p{L}\p{N}]+/u);
      known.set(details.password, [title, username, ...words].filter(Boolean));
    }
    const scores = await runJob("score", [[...known]], signal, this.step("Checking passwords…", signal));
    const warnings = new Map(
      opened.flatMap((entry) => ("content" in entry ? [] : [[entry.id, entry.warning]])),
    );
    this.#result = kept = { vault, at: new Date(), checked: withoutSecrets(entries, scores), warnings };
    await this.#update();
  }
}

customElements.define("health-check", HealthCheck);
