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
GRANT_STARTED = define("grant_started", SHARE, "The access of {target} to {resource} began: {after}")
GRANT_REVOKED = define("grant_revoked", SHARE, "{actor} took away the access of {target} to {resource}")
GRANT_EXPIRED = define("grant_expired", SHARE, "The access of {target} to {resource} expired")
GRANTS_OVERRIDDEN = define(
    "grants_overridden",
    SHARE,
    "{actor} changed who has access to {resource}, although their own grant does not allow managing it",
    severity=Severity.CRITICAL,
)
