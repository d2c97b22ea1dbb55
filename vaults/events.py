from audit.catalogue import Category, Severity, define

ENTRY, VAULT, SHARE = Category.ENTRY, Category.VAULT, Category.SHARE

VAULT_CREATED = define("vault_created", VAULT, "{actor} created the vault {resource}")
VAULT_RENAMED = define("vault_renamed", VAULT, "{actor} renamed the vault {before} to {after}")
VAULT_DELETED = define("vault_deleted", VAULT, "{actor} deleted the vault {resource}")
VAULT_PASSED = define("vault_owner_changed", VAULT, "{actor} passed {resource} from {before} to {after}")
VAULT_RECOVERED = define(
    "vault_recovered", VAULT, "{actor} brought back {resource} with an earlier recovery kit"
)
FORMER_KIT_USED = define(
    "former_kit_used", Category.AUTH, "{actor} used the recovery kit from before their reset"
)
FOLDER_CREATED = define("folder_created", VAULT, "{actor} created {resource}")
FOLDER_RENAMED = define("folder_renamed", VAULT, "{actor} renamed {resource} to {after}")
FOLDER_MOVED = define("folder_moved", VAULT, "{actor} moved {resource} to {after}")
FOLDER_DELETED = define("folder_deleted", VAULT, "{actor} deleted {resource}")
REKEYED = define("rekeyed", VAULT, "{actor} re-keyed {resource}")
HOLDER_DROPPED = define(
    "key_holder_dropped",
    VAULT,
    "{actor} re-keyed {resource} without {holder}, whose envelope was not genuine",
    severity=Severity.CRITICAL,
)

ITEM_CREATED = define("item_created", ENTRY, "{actor} created {resource}")
ITEM_VIEWED = define("item_viewed", ENTRY, "{actor} viewed {resource}")
ITEM_COPIED = define("item_copied", ENTRY, "{actor} copied from {resource}, as their device reported")
ITEM_UPDATED = define("item_updated", ENTRY, "{actor} changed {resource}")
ITEM_TAGGED = define("item_tagged", ENTRY, "{actor} changed the tags of {resource}")
ITEM_MOVED = define("item_moved", ENTRY, "{actor} moved {resource} to {after}")
ITEM_MOVED_IN = define("item_moved_in", ENTRY, "{actor} brought in {resource} from {before}")
VERSION_VIEWED = define("item_version_viewed", ENTRY, "{actor} viewed version {number} of {resource}")
VERSION_RESTORED = define(
    "item_version_restored", ENTRY, "{actor} restored version {restored_from} of {resource}"
)
VERSIONS_DELETED = define("item_versions_deleted", ENTRY, "Retention deleted old versions of {resource}")
ITEM_TRASHED = define("item_trashed", ENTRY, "{actor} put {resource} in the trash")
ITEM_RESTORED = define("item_restored", ENTRY, "{actor} took {resource} out of the trash")
ITEM_DELETED = define("item_deleted", ENTRY, "{actor} deleted {resource} for good")
ITEMS_IMPORTED = define("items_imported", ENTRY, "{actor} imported {resource}")
ITEMS_EXPORTED = define("items_exported", ENTRY, "{actor} exported {resource}", severity=Severity.WARNING)
ITEMS_CHECKED = define("items_checked", ENTRY, "{actor} opened {resource} for a health check")
FILE_DOWNLOADED = define("file_downloaded", ENTRY, "{actor} downloaded {resource}")

GRANT_CREATED = define("grant_created", SHARE, "{actor} gave {target} access to {resource}: {after}")
GRANT_CHANGED = define(
    "grant_changed", SHARE, "{actor} changed the access of {target} to {resource}: {after}"
)
GRANT_REVOKED = define("grant_revoked", SHARE, "{actor} took away the access of {target} to {resource}")
GRANT_EXPIRED = define("grant_expired", SHARE, "The access of {target} to {resource} expired")
GRANTS_OVERRIDDEN = define(
    "grants_overridden",
    SHARE,
    "{actor} changed who has access to {resource}, although their own grant does not allow managing it",
    severity=Severity.CRITICAL,
)

COPY_SENT = define("copy_sent", SHARE, "{actor} sent {recipient} a copy of {resource}")
COPY_OPENED = define("copy_opened", SHARE, "{actor} fetched the copy of {resource} that {maker} sent")
COPY_ACCEPTED = define("copy_accepted", SHARE, "{actor} accepted a copy of {resource} into {into}")
COPY_DECLINED = define("copy_declined", SHARE, "{actor} declined a copy of {resource}")
COPY_REVOKED = define("copy_revoked", SHARE, "{actor} revoked the copy of {resource} for {recipient}")
COPY_ENDED = define("copy_ended", SHARE, "The copy of {resource} for {recipient} was deleted: {reason}")

LINK_CREATED = define("link_created", SHARE, "{actor} made a link to {resource}")
LINK_OPENED = define("link_opened", SHARE, "{actor} opened the link to {resource} that {maker} made")
LINK_FILE_DOWNLOADED = define("link_file_downloaded", SHARE, "{actor} downloaded {resource} through a link")
LINK_PASSWORD_FAILED = define(
    "share_password_failed",
    SHARE,
    "{actor} gave a wrong password for a link to {resource}",
    severity=Severity.WARNING,
    status="error",
    verdict="DENY",
)
LINK_REFUSED = define(
    "link_refused",
    SHARE,
    "{actor} could not open a link to {resource}: {reason}",
    severity=Severity.WARNING,
    status="blocked",
    verdict="DENY",
)
LINK_REVOKED = define("link_revoked", SHARE, "{actor} revoked the link to {resource} that {maker} made")
LINK_ENDED = define("link_ended", SHARE, "The link to {resource} that {maker} made was deleted: {reason}")
LINK_POLICY_CHANGED = define("link_policy_changed", SHARE, "{actor} changed the policy on links: {after}")

REQUESTS_SWITCHED = define(
    "access_requests_switched", SHARE, "{actor} turned requests for {resource} {after}"
)
ACCESS_REQUESTED = define(
    "access_requested", SHARE, "{actor} asked for access to {resource}: {terms}", verdict="ESCALATE"
)
REQUEST_APPROVED = define(
    "access_request_approved", SHARE, "{actor} approved the request of {target} for {resource}: {terms}"
)
REQUEST_REFUSED = define(
    "access_request_refused", SHARE, "{actor} refused the request of {target} for {resource}", verdict="DENY"
)
REQUEST_WITHDRAWN = define("access_request_withdrawn", SHARE, "{actor} withdrew their request for {resource}")
REQUEST_LAPSED = define("access_request_lapsed", SHARE, "The request of {target} for {resource} lapsed")

CHANGE_DUE_MARKED = define("change_due_marked", ENTRY, "{actor} marked {resource} “change due”, for {member}")
CHANGE_DUE_DISMISSED = define(
    "change_due_dismissed",
    ENTRY,
    "{actor} took “change due” off {resource} without changing it",
    severity=Severity.WARNING,
)

GRANT_REVIEWED = define(
    "grant_reviewed", SHARE, "{actor} reviewed the access of {target} to {resource}: {decision}"
)
ACCESS_REVIEWED = define("access_reviewed", SHARE, "{actor} finished a review of who can reach {resource}")
REVIEW_EXPORTED = define("access_review_exported", SHARE, "{actor} downloaded the access review")
