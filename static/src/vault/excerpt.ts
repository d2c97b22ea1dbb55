import type { Content } from "../crypto/content.ts";
import { customFields } from "./fields.ts";

/** The title, and the fields with these keys. Members that this client does not know are left out. */
export function excerpt({ overview, details }: Content, keys: ReadonlySet<string>): Content {
  const { fields = [], ...named } = details;
  const custom = customFields(details);
  return {
    overview: {
      title: overview.title,
      username: keys.has("username") ? overview.username : undefined,
      urls: overview.urls?.filter((_, index) => keys.has(`url ${index}`)),
    },
    details: {
      ...Object.fromEntries(Object.entries(named).filter(([name]) => keys.has(name))),
      fields: fields
        .filter((_, index) => keys.has(custom[index]?.key ?? ""))
        .map(({ name, value, hidden }) => ({ name, value, hidden })),
    },
  };
}
