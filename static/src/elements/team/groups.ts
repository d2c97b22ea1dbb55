import { addToGroup, createGroup, deleteGroup, removeFromGroup, renameGroup } from "../../client/groups.ts";
import { FieldError } from "../../kit/async-form.ts";
import { ChangeButton, ChangeForm, data, type Outcome, targetOf } from "./changes.ts";

class GroupForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const name = this.value("name").trim();
    if (!name) throw new FieldError("name", "Enter a name.");
    const { group } = this.dataset;
    if (!group)
      return { news: `Created the group ${name}.`, next: `/team/groups/${await createGroup(name)}` };
    await renameGroup(group, name);
    return { news: `The group is now called ${name}.` };
  }
}

/** A group's page chooses the member; a member's page chooses the group. */
class JoinGroupForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const { group } = this.dataset;
    const member = group ? this.chosen("member") : targetOf(this);
    await addToGroup(group ?? this.value("group"), member);
    return { news: `Added ${member.name} to the group.` };
  }
}

class LeaveGroupButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const group = data(this, "group");
    const member = targetOf(this);
    await removeFromGroup(group, member.subject);
    return {
      news: `Removed ${member.name} from ${data(this, "groupName")}.`,
      undo: "undoable" in this.dataset ? () => addToGroup(group, member) : undefined,
    };
  }
}

class DeleteGroupButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    await deleteGroup(data(this, "group"));
    return { news: "The group is deleted." };
  }
}

customElements.define("group-form", GroupForm);
customElements.define("join-group-form", JoinGroupForm);
customElements.define("leave-group-button", LeaveGroupButton);
customElements.define("delete-group-button", DeleteGroupButton);
