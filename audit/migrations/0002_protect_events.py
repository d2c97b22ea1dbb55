"""Has the database itself keep the log append-only, and each team's events from every other team."""

from django.db import migrations

NAMED_LOGS = "string_to_array(current_setting('argon.logs', true), ',')::uuid[]"

PROTECT = f"""
REVOKE ALL ON audit_event, audit_log FROM PUBLIC, argon_app, argon_retention;
GRANT SELECT, INSERT, UPDATE ON audit_log TO argon_app;
GRANT SELECT, INSERT ON audit_event TO argon_app;
GRANT SELECT, DELETE ON audit_event TO argon_retention;

ALTER TABLE audit_event ENABLE ROW LEVEL SECURITY;
CREATE POLICY app_appends ON audit_event FOR INSERT TO argon_app WITH CHECK (true);
CREATE POLICY app_reads_named_logs ON audit_event FOR SELECT TO argon_app
    USING (log_id = ANY ((SELECT {NAMED_LOGS})::uuid[]));
CREATE POLICY retention_reads ON audit_event FOR SELECT TO argon_retention USING (true);
CREATE POLICY retention_deletes_old_events ON audit_event FOR DELETE TO argon_retention
    USING (timestamp < (extract(epoch FROM now() - interval '2160 hours') * 1e9)::bigint);

-- Under row-level security PostgreSQL will not search an array's index, because @> is not leakproof.
-- This function searches it as the owner, and applies the same rule as the policy.
CREATE FUNCTION audit_events_covering(log uuid, entry uuid) RETURNS SETOF bigint
LANGUAGE sql STABLE SECURITY DEFINER ROWS 20
BEGIN ATOMIC
    WITH covering AS MATERIALIZED (
        SELECT log_id, seq FROM audit_event WHERE entry_ids @> ARRAY[entry] AND entry_ids <> '{{}}'
    )
    SELECT seq FROM covering WHERE log_id = log AND log = ANY ({NAMED_LOGS});
END;
REVOKE ALL ON FUNCTION audit_events_covering FROM PUBLIC;
GRANT EXECUTE ON FUNCTION audit_events_covering TO argon_app;
"""  # noqa: S608


class Migration(migrations.Migration):
    dependencies = (("audit", "0001_initial"),)
    operations = (migrations.RunSQL(PROTECT),)
