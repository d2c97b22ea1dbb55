import { changeRole, removeMember } from "../../client/members.ts";
import { find } from "../../kit/dom.ts";
import { ChangeForm, data, type Outcome, targetOf } from "./changes.ts";

class RoleForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const member = targetOf(this);
    const role = find<HTMLInputElement>(this, "[name=role]:checked");
    if (role.defaultChecked) return { news: `${member.name} keeps their role.` };
    this.progress("Changing the role, and the keys that go with it…");
    await changeRole(member, Number(role.value));
    return { news: `Changed the role of ${member.name}.` };
  }
}

class RemovalForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const member = targetOf(this);
    this.progress("Removing them, and re-keying what they could reach…");
    await removeMember(member.subject, this.chosen("heir"), data(this, "owned").split(" "));
    return { news: `Removed ${member.name} from the team.` };
  }
}

customElements.define("role-form", RoleForm);
customElements.define("removal-form", RemovalForm);
