import { EntryType } from "../../crypto/content.ts";
import { icon } from "../../kit/dom.ts";
import { ENTRY_TYPES } from "../../vault/fields.ts";

/** A login shows its initial and the other types their icon, on a colour that follows the title. */
export function paintAvatar(avatar: HTMLElement, type: EntryType, title: string): void {
  let hue = 0;
  for (const character of title.slice(0, 24)) hue = (hue * 31 + (character.codePointAt(0) ?? 0)) % 359;
  const initial = type === EntryType.login && /[\p{L}\p{N}]/u.exec(title)?.[0];
  avatar.style.setProperty("--hue", String(hue));
  avatar.replaceChildren(initial ? initial.toUpperCase() : icon(ENTRY_TYPES[type].icon));
}
