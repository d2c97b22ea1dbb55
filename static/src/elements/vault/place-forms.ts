// The dialogs that create, rename and delete vaults and folders.
import { api } from "../../client/api.ts";
import { createFolder, createVault, deleteFolder } from "../../client/vaults.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";

abstract class PlaceForm extends AsyncForm {
  /** Makes the change, and gives the address to show afterwards. */
  protected abstract change(): Promise<string>;

  protected attribute(name: string): string {
    return this.getAttribute(name) ?? "";
  }

  protected async submit(): Promise<void> {
    const address = await this.change();
    this.closest("dialog")?.close();
    this.form.reset();
    await navigate(address);
  }
}

class NewVaultForm extends PlaceForm {
  protected async change(): Promise<string> {
    const personal = !this.querySelector("[data-field=team]:checked");
    return `/vaults/${await createVault({ name: this.value("name"), personal })}`;
  }
}

class NewFolderForm extends PlaceForm {
  protected async change(): Promise<string> {
    const place = { vault: this.attribute("vault"), folder: this.getAttribute("folder") };
    return `/folders/${await createFolder({ name: this.value("name"), place })}`;
  }
}

class RenamePlaceForm extends PlaceForm {
  protected async change(): Promise<string> {
    await api.put(this.attribute("route"), { name: this.value("name") });
    return location.pathname + location.search;
  }
}

class DeleteVaultForm extends PlaceForm {
  protected async change(): Promise<string> {
    const spoken = (name: string): string => name.normalize().trim().replace(/\s+/g, " ");
    if (spoken(this.value("name")) !== spoken(this.attribute("expected"))) {
      throw new FieldError("name", "That is not this vault’s name.");
    }
    await api.delete(`/v1/vaults/${this.attribute("vault")}`);
    toast("The vault is deleted.");
    return "/";
  }
}

class DeleteFolderForm extends PlaceForm {
  protected async change(): Promise<string> {
    await deleteFolder(this.attribute("folder"));
    toast("The folder is deleted. Its entries are at the top of the vault.");
    return this.attribute("then");
  }
}

customElements.define("new-vault-form", NewVaultForm);
customElements.define("new-folder-form", NewFolderForm);
customElements.define("rename-place-form", RenamePlaceForm);
customElements.define("delete-vault-form", DeleteVaultForm);
customElements.define("delete-folder-form", DeleteFolderForm);
