import { endEmergencyAccess, nameEmergencyContact } from "../../client/emergency.ts";
import { FieldError } from "../../kit/async-form.ts";
import { findAll } from "../../kit/dom.ts";
import { ChangeButton, ChangeForm, data, type Outcome } from "../team/changes.ts";

class EmergencyContactForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const vaults = findAll<HTMLInputElement>(this, "[data-field=vaults]:checked").map(({ value }) => value);
    if (vaults.length === 0) throw new FieldError("vaults", "Choose at least one vault.");
    const contact = this.chosen("contact");
    await nameEmergencyContact(contact, {
      vaults,
      wait_days: Number(this.value("wait_days")),
      inactivity_days: Number(this.value("inactivity_days")) || null,
    });
    return { news: `${contact.name} is your emergency contact.` };
  }
}

class EndEmergencyAccess extends ChangeButton {
  protected async change(): Promise<Outcome> {
    await endEmergencyAccess(data(this, "access"));
    return { news: data(this, "news") };
  }
}

customElements.define("emergency-contact-form", EmergencyContactForm);
customElements.define("end-emergency-access", EndEmergencyAccess);
