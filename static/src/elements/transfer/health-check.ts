import { type OpenedEntry, openEntries } from "../../client/entries.ts";
import { listEntries } from "../../client/listing.ts";
import { loadPlaces } from "../../client/places.ts";
import { onLock } from "../../client/session.ts";
import { EntryType } from "../../crypto/content.ts";
import { byPassword, type Report, reportOn } from "../../health/report.ts";
import { element } from "../../kit/dom.ts";
import { counted, entryCount } from "../../vault/wording.ts";
import { runJob } from "./jobs.ts";
import { badge, type Cells, fillTable } from "./tables.ts";
import { TransferForm } from "./transfer-form.ts";

const WEAKNESSES = ["Very weak", "Weak", "Fair"];
const SECTIONS = ["weak", "reused", "old", "expiring", "unreadable"];

interface Line {
  id: string;
  title: string;
  username: string;
  place: string;
}

/** Holds no secret, so it can be kept while the user goes to an entry and comes back. */
interface Result {
  vault: string;
  summary: string;
  sections: Record<string, [Line, string, string?][]>;
}

let kept: Result | undefined;
onLock(() => {
  kept = undefined;
});

function sectionsOf(
  { weak, reused, old, expiring }: Report<OpenedEntry>,
  lineOf: (entry: OpenedEntry) => Line,
): Result["sections"] {
  const month = (time: number) =>
    new Date(time).toLocaleDateString(undefined, { month: "long", year: "numeric" });
  return {
    weak: weak.map(({ entry, score }) => [
      lineOf(entry),
      WEAKNESSES[score] ?? "",
      score < 2 ? "danger" : "warning",
    ]),
    reused: reused.flatMap((group, index) =>
      group.map((entry): [Line, string, string] => [
        lineOf(entry),
        `Password ${index + 1}, used ${group.length} times`,
        "warning",
      ]),
    ),
    old: old.map((entry) => [lineOf(entry), month(Date.parse(entry.secret_changed_at))]),
    expiring: expiring.map(({ entry, ends }) =>
      ends.getTime() <= Date.now()
        ? [lineOf(entry), `Expired ${month(ends.getTime() - 1)}`, "danger"]
        : [lineOf(entry), `Expires ${month(ends.getTime() - 1)}`, "warning"],
    ),
  };
}

function summaryOf({ passwords, weak, reused, old, expiring }: Report<OpenedEntry>, cards: number): string {
  const troubled = new Set([...[...weak, ...expiring].map(({ entry }) => entry), ...reused.flat(), ...old])
    .size;
  const time = new Date().toLocaleTimeString(undefined, { timeStyle: "short" });
  const verdict =
    troubled === 0
      ? "Nothing needs attention."
      : `${entryCount(troubled)} ${troubled === 1 ? "needs" : "need"} attention.`;
  return `Checked ${counted(passwords, "password")} and ${counted(cards, "card")} at ${time}. ${verdict}`;
}

class HealthCheck extends TransferForm {
  override connectedCallback(): void {
    super.connectedCallback();
    const asked = new URLSearchParams(location.search).get("vault");
    if (!kept || (asked && asked !== kept.vault)) return;
    this.control("vault").value = kept.vault;
    this.#draw(kept);
  }

  protected forget(): void {
    this.#draw(undefined);
  }

  #draw(result: Result | undefined): void {
    const cellsOf = ([{ id, title, username, place }, finding, tone]: [Line, string, string?]): Cells => {
      const href = (this.dataset.entryAddress ?? "").replace(/[\da-f-]{36}/, id);
      return [element("a", { href }, element("bdi", {}, title)), username, place, badge(finding, tone)];
    };
    this.piece("summary").textContent = result?.summary ?? "";
    for (const name of SECTIONS) fillTable(this.piece(name), result?.sections[name] ?? [], cellsOf);
  }

  protected async submit(): Promise<void> {
    const signal = this.signal;
    const vault = this.value("vault");
    const progress = this.step("Opening entries…", signal);
    const [rows, places] = await Promise.all([listEntries(), loadPlaces()]);
    const wanted = rows.filter(
      (row) =>
        (!vault || row.vault === vault) &&
        !places.vaults.get(row.vault)?.entrusted_by &&
        (row.type === EntryType.login || row.type === EntryType.card),
    );
    const opened = await openEntries(
      wanted.map(({ id }) => id),
      "health",
      progress,
    );
    const entries = opened.filter((entry) => "content" in entry);

    const passwords = [...byPassword(entries)].map(([password, [entry]]): [string, string[]] => {
      const { title = "", username = "" } = entry?.content.overview ?? {};
      return [
        password,
        [title, username, ...`${title} ${username}`.split(/[^\p{L}\p{N}]+/u)].filter(Boolean),
      ];
    });
    const scores = await runJob("score", [passwords], signal, this.step("Checking passwords…", signal));
    const report = reportOn(entries, scores, Date.now());

    const listed = new Map(wanted.map((row) => [row.id, row]));
    const lineOf = ({ id }: { id: string }): Line => {
      const { overview, vault, folder } = listed.get(id) ?? {};
      const place = [
        places.vaults.get(vault ?? "")?.name,
        ...(places.folders.get(folder ?? "")?.path ?? []),
      ].join(" / ");
      return { id, title: overview?.title ?? "Unreadable entry", username: overview?.username ?? "", place };
    };
    const unreadable = opened.flatMap((entry): [Line, string, string][] =>
      "content" in entry ? [] : [[lineOf(entry), entry.warning, "danger"]],
    );
    const cards = entries.filter(({ type }) => type === EntryType.card).length;
    kept = {
      vault,
      summary: summaryOf(report, cards),
      sections: { ...sectionsOf(report, lineOf), unreadable },
    };
    this.#draw(kept);
  }
}

customElements.define("health-check", HealthCheck);
