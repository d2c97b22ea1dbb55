/** Wraps the import, export and health pages, and loads their code when one is first shown. */
class TransferPage extends HTMLElement {
  async connectedCallback(): Promise<void> {
    await Promise.all([import("./import-form.ts"), import("./export-form.ts"), import("./health-check.ts")]);
    this.inert = false;
  }
}

customElements.define("transfer-page", TransferPage);
