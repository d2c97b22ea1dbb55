import type { Target } from "../../client/grants.ts";
import {
  addToGroup,
  createGroup,
  deleteGroup,
  removeFromGroup,
  renameGroup,
  type ShownGroup,
} from "../../client/groups.ts";
import { FieldError } from "../../kit/async-form.ts";
import { ChangeButton, ChangeForm, data, groupOf, type Outcome, targetOf } from "./changes.ts";

class GroupForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const name = this.value("name").trim();
    if (!name) throw new FieldError("name", "Enter a name.");
    if (!this.dataset.group)
      return { news: `Created the group ${name}.`, next: `/team/groups/${await createGroup(name)}` };
    await renameGroup(groupOf(this), name);
    return { news: `The group is now called ${name}.` };
  }
}

/** A group's page chooses the member; a member's page chooses the group. */
class JoinGroupForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    if (this.dataset.group) return this.#add(groupOf(this), this.chosen("member"));
    const { subject: id, name } = this.chosen("group");
    return this.#add({ id, name }, targetOf(this));
  }

  async #add(group: ShownGroup, member: Target): Promise<Outcome> {
    await addToGroup(group, member);
    return { news: `Added ${member.name} to the group.` };
  }
}

class LeaveGroupButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const group = groupOf(this);
    const member = targetOf(this);
    await removeFromGroup(group.id, member.subject);
    return {
      news: `Removed ${member.name} from ${group.name}.`,
      undo: "undoable" in this.dataset ? () => addToGroup(group, member) : undefined,
    };
  }
}

class DeleteGroupButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    await deleteGroup(data(this, "group"), { shown: data(this, "shown") });
    return { news: "The group is deleted." };
  }
}

customElements.define("group-form", GroupForm);
customElements.define("join-group-form", JoinGroupForm);
customElements.define("leave-group-button", LeaveGroupButton);
customElements.define("delete-group-button", DeleteGroupButton);
