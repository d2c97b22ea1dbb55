"""Has the database keep `EntryCount` true, whichever statement adds, moves, trashes or deletes entries."""

from django.db import migrations

TALLY = """
INSERT INTO vaults_entrycount AS counts (vault_id, place_id, live, trashed)
SELECT vault_id, coalesce(folder_id, vault_id),
    {sign} count(*) FILTER (WHERE trashed_at IS NULL), {sign} count(trashed_at)
FROM {rows} GROUP BY 1, 2
ON CONFLICT (vault_id, place_id)
DO UPDATE SET live = counts.live + excluded.live, trashed = counts.trashed + excluded.trashed;
"""
WHERE_IT_IS = "id, vault_id, folder_id, trashed_at"

# These fire once a statement. Once a row, a bulk move would rewrite the same two counts thousands of times.
COUNT = f"""
CREATE FUNCTION vaults_count_entries() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        PERFORM {WHERE_IT_IS} FROM old_rows EXCEPT SELECT {WHERE_IT_IS} FROM new_rows;
        IF NOT FOUND THEN RETURN NULL; END IF;
    END IF;
    IF TG_OP <> 'DELETE' THEN
        {TALLY.format(sign="+", rows="new_rows")}
    END IF;
    IF TG_OP <> 'INSERT' THEN
        {TALLY.format(sign="-", rows="old_rows")}
        DELETE FROM vaults_entrycount
        WHERE vault_id IN (SELECT vault_id FROM old_rows) AND live = 0 AND trashed = 0;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER count_added AFTER INSERT ON vaults_entry REFERENCING NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION vaults_count_entries();
CREATE TRIGGER count_moved AFTER UPDATE ON vaults_entry REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
    FOR EACH STATEMENT EXECUTE FUNCTION vaults_count_entries();
CREATE TRIGGER count_deleted AFTER DELETE ON vaults_entry REFERENCING OLD TABLE AS old_rows
    FOR EACH STATEMENT EXECUTE FUNCTION vaults_count_entries();
"""  # noqa: S608


class Migration(migrations.Migration):
    dependencies = (("vaults", "0001_initial"),)
    operations = (migrations.RunSQL(COUNT, reverse_sql="DROP FUNCTION vaults_count_entries CASCADE"),)
