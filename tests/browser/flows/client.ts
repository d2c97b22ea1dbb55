// Gives the tests beside it the browser's client, without the pages that call it.
import * as confirming from "../../../static/src/client/confirming.ts";
import * as copies from "../../../static/src/client/copies.ts";
import * as entries from "../../../static/src/client/entries.ts";
import * as files from "../../../static/src/client/files.ts";
import * as grants from "../../../static/src/client/grants.ts";
import * as groups from "../../../static/src/client/groups.ts";
import * as invites from "../../../static/src/client/invites.ts";
import * as listing from "../../../static/src/client/listing.ts";
import * as members from "../../../static/src/client/members.ts";
import * as rekeying from "../../../static/src/client/rekeying.ts";
import * as resetting from "../../../static/src/client/resetting.ts";
import * as vaults from "../../../static/src/client/vaults.ts";
import * as waiting from "../../../static/src/client/waiting.ts";

const modules = [
  confirming,
  copies,
  entries,
  files,
  grants,
  groups,
  invites,
  listing,
  members,
  rekeying,
  resetting,
  vaults,
  waiting,
];
Object.assign(globalThis, { client: Object.assign({}, ...modules) });
