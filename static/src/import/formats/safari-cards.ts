// The payment cards that Safari puts into its zip, beside the passwords.
import { EntryType } from "../../crypto/content.ts";
import { Draft, type Slots } from "../draft.ts";
import { item, type Loose, list } from "../loose.ts";
import type { Reading } from "../reading.ts";

const CARD: Slots = {
  card_name: "title",
  card_number: "number",
  cardholder_name: "cardholder",
  card_expiration_month: "expiryMonth",
  card_expiration_year: "expiryYear",
  card_last_used_time_usec: "ignore",
};

export function readSafariCards(document: Loose, reading: Reading): void {
  for (const [index, value] of list(document.payment_cards).entries()) {
    reading.attempt(`Card ${index + 1}`, (where) => {
      const draft = new Draft();
      draft.type = EntryType.card;
      draft.take(item(value), CARD);
      return draft.finish(reading, where);
    });
  }
}
