import "./confirmation.ts";
import "./grants.ts";
import "./groups.ts";
import "./invites.ts";
import "./members.ts";
import "./resets.ts";
import "./service-accounts.ts";
import "./team.ts";
