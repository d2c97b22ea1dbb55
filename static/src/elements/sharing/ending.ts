// The buttons that revoke a copy or a link, and that decline a copy.
import { api } from "../../client/api.ts";
import { ChangeButton, data, type Outcome } from "../team/changes.ts";

/** The server's report on a share that had ended before. */
type EndedEarlier = { readonly message: string } | undefined;

function outcome(earlier: EndedEarlier, news: string): Outcome {
  return earlier ? { news: earlier.message, overtaken: true } : { news };
}

class RevokeShareButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const earlier = await api.delete<EndedEarlier>(`${data(this, "path")}?report=true`);
    // A link that shows as ended has the button only for the sake of its file.
    if ("ended" in this.dataset) return { news: "Its file can no longer be downloaded." };
    return outcome(earlier, "Revoked.");
  }
}

class DeclineCopyButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const earlier = await api.post<EndedEarlier>(`/v1/copies/${data(this, "copyId")}/decline?report=true`);
    return outcome(earlier, "Copy declined.");
  }
}

customElements.define("revoke-share-button", RevokeShareButton);
customElements.define("decline-copy-button", DeclineCopyButton);
