// The buttons that approve a request, and that keep or revoke a grant in a review.
import { keyToShare } from "../../client/grants.ts";
import { withFreshKeys } from "../../client/keys.ts";
import { rekeyAfterChange } from "../../client/rekeying.ts";
import { changeAccess } from "../../client/side-effects.ts";
import { ChangeButton, data, type Outcome, targetOf } from "../team/changes.ts";

class ApproveRequestButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const target = targetOf(this);
    await withFreshKeys(async (keys) => {
      const key = await keyToShare(keys, { kind: "vault", id: data(this, "vault") });
      const approval = { replaces: this.dataset.replaces || null, bundle: await keys.sealedFor(target, key) };
      await changeAccess("post", `/v1/requests/${data(this, "request")}/approve`, approval, {
        shown: data(this, "shown"),
      });
    });
    return { news: `Approved the request of ${target.name}.` };
  }
}

class ReviewGrantButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const keep = "keep" in this.dataset;
    const { grantedAt, shown } = this.dataset;
    await changeAccess(
      "post",
      `/v1/grants/${data(this, "grant")}/review`,
      { keep, granted_at: grantedAt },
      { shown },
    );
    if (!keep) await rekeyAfterChange();
    return { news: keep ? "Kept." : "Revoked." };
  }
}

customElements.define("approve-request-button", ApproveRequestButton);
customElements.define("review-grant-button", ReviewGrantButton);
