from audit.catalogue import Category, define

BACKUP_MADE = define("backup_made", Category.ADMIN, "{actor} made the backup {file}")
