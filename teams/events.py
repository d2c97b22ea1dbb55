from audit.catalogue import Category, Severity, define

TEAM, ADMIN = Category.TEAM, Category.ADMIN
WARNING, CRITICAL = Severity.WARNING, Severity.CRITICAL

SETUP_LINK_MADE = define("setup_link_created", ADMIN, "{actor} made a link for setting up a team")
TEAM_CREATED = define("team_created", TEAM, "{actor} created the team {resource}")
TEAM_RENAMED = define("team_renamed", TEAM, "{actor} renamed the team from {before} to {after}")
TEAM_DELETED = define("team_deleted", TEAM, "{actor} deleted the team {resource}", severity=CRITICAL)
OWNERSHIP_TRANSFERRED = define(
    "ownership_transferred", TEAM, "{actor} made {resource} the Owner", severity=CRITICAL
)

MEMBER_INVITED = define("member_invited", TEAM, "{actor} invited {resource} as {role}")
ADMIN_INVITED = define("admin_invited", TEAM, "{actor} invited {resource} as an Admin", severity=CRITICAL)
INVITE_RESENT = define("invite_resent", TEAM, "{actor} sent the invite for {resource} again")
INVITE_CANCELLED = define("invite_cancelled", TEAM, "{actor} cancelled the invite for {resource}")
INVITE_EXPIRED = define("invite_expired", TEAM, "The invite for {resource} expired")
INVITE_VOIDED = define(
    "invite_voided", TEAM, "The invite for {resource} ended, as {inviter} can no longer give what it held"
)
LINK_REFUSED = define(
    "joining_refused",
    TEAM,
    "An unknown, used or expired {resource} was presented",
    severity=WARNING,
    status="blocked",
    verdict="DENY",
)
MEMBER_JOINED = define("member_joined", TEAM, "{actor} joined as {role}")
MEMBER_CONFIRMED = define("member_confirmed", TEAM, "{actor} confirmed the key of {resource} with the {with}")
ROLE_CHANGED = define("role_changed", TEAM, "{actor} changed the role of {resource} from {before} to {after}")
ADMIN_PROMOTED = define("admin_promoted", TEAM, "{actor} made {resource} an Admin", severity=CRITICAL)
MEMBER_REMOVED = define("member_removed", TEAM, "{actor} removed {resource} from the team")
ACCOUNT_RESET = define("account_reset", TEAM, "{actor} reset the account of {resource}", severity=CRITICAL)
ACCOUNT_REOPENED = define("account_reopened", TEAM, "{actor} chose a new master password after a reset")
ACCOUNT_CLOSED = define("account_closed", TEAM, "The account of {resource} was closed")

GROUP_CREATED = define("group_created", TEAM, "{actor} created the group {resource}")
GROUP_RENAMED = define("group_renamed", TEAM, "{actor} renamed the group {before} to {after}")
GROUP_DELETED = define("group_deleted", TEAM, "{actor} deleted the group {resource}")
GROUP_JOINED = define("group_member_added", TEAM, "{actor} added {member} to the group {resource}")
GROUP_LEFT = define("group_member_removed", TEAM, "{actor} took {member} out of the group {resource}")

SERVICE_CREATED = define("service_account_created", TEAM, "{actor} created the service account {resource}")
SERVICE_REVOKED = define("service_account_revoked", TEAM, "{actor} revoked the service account {resource}")
SERVICE_EXPIRED = define("service_account_expired", TEAM, "The service account {resource} expired")
SERVICE_EXPOSED = define(
    "service_account_exposed",
    TEAM,
    "The service account {resource} should be replaced, as {maker} made it and has lost their role",
    severity=WARNING,
)
