import django.contrib.postgres.fields
import django.contrib.postgres.indexes
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Habit",
            fields=[
                ("actor_id", models.UUIDField(primary_key=True, serialize=False)),
                ("log_id", models.UUIDField()),
                ("seen_at", models.BigIntegerField(default=0, help_text="Unix nanoseconds.")),
                (
                    "networks",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        default=list,
                        help_text="The most recent first.",
                        size=None,
                    ),
                ),
                (
                    "hour",
                    models.IntegerField(
                        default=0, help_text="The latest in which entries were opened, from 1970."
                    ),
                ),
                ("opened", models.IntegerField(default=0)),
                (
                    "usual",
                    models.FloatField(
                        default=0, help_text="A moving average of `opened` over the earlier hours."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="JobRun",
            fields=[
                ("name", models.TextField(primary_key=True, serialize=False)),
                ("finished_at", models.DateTimeField()),
                (
                    "error",
                    models.TextField(
                        help_text="The exception's class. Its message could name another team's data."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.TextField(db_collation="C", primary_key=True, serialize=False)),
                ("log_id", models.UUIDField()),
                ("epoch", models.BigIntegerField()),
                ("seq", models.BigIntegerField()),
                ("timestamp", models.BigIntegerField()),
                ("version", models.SmallIntegerField()),
                ("action", models.TextField(db_collation="C")),
                (
                    "category",
                    models.SmallIntegerField(
                        choices=[
                            (1, "Auth"),
                            (2, "Entry"),
                            (3, "Team"),
                            (4, "Share"),
                            (5, "Admin"),
                            (6, "Vault"),
                        ]
                    ),
                ),
                (
                    "severity",
                    models.TextField(
                        choices=[("info", "Info"), ("warning", "Warning"), ("critical", "Critical")],
                        db_collation="C",
                    ),
                ),
                ("actor_id", models.UUIDField(null=True)),
                ("user_name", models.TextField()),
                ("agent_id", models.UUIDField(null=True)),
                ("target_id", models.UUIDField(null=True)),
                ("vault_id", models.UUIDField(null=True)),
                ("resource_name", models.TextField()),
                (
                    "entry_ids",
                    django.contrib.postgres.fields.ArrayField(base_field=models.UUIDField(), size=None),
                ),
                ("connector", models.TextField(db_collation="C")),
                ("policy_verdict", models.TextField()),
                ("status", models.TextField(db_collation="C")),
                ("inputs_hash", models.TextField()),
                ("outputs_hash", models.TextField()),
                ("duration_ms", models.IntegerField()),
                ("risk_score", models.SmallIntegerField()),
                ("network", models.TextField(db_collation="C")),
                (
                    "details",
                    models.BinaryField(help_text="ip_address, user_agent, metadata and salt, encrypted."),
                ),
                ("prev_hash", models.TextField()),
                ("key_id", models.TextField()),
                ("signature", models.TextField()),
            ],
            options={
                "indexes": [
                    models.Index(fields=["log_id", "timestamp", "seq"], name="audit_by_timestamp"),
                    models.Index(
                        fields=["log_id", "action", "seq"],
                        include=("category", "vault_id"),
                        name="audit_by_action",
                    ),
                    models.Index(
                        fields=["log_id", "category", "seq"],
                        include=("action", "vault_id"),
                        name="audit_by_category",
                    ),
                    models.Index(fields=["log_id", "connector", "seq"], name="audit_by_connector"),
                    models.Index(
                        fields=["log_id", "network", "seq"], include=("actor_id",), name="audit_by_network"
                    ),
                    models.Index(
                        condition=models.Q(("severity", "info"), _negated=True),
                        fields=["log_id", "severity", "seq"],
                        name="audit_by_severity",
                    ),
                    models.Index(
                        condition=models.Q(("status", "success"), _negated=True),
                        fields=["log_id", "status", "seq"],
                        name="audit_by_status",
                    ),
                    models.Index(
                        condition=models.Q(("actor_id__isnull", False)),
                        fields=["log_id", "actor_id", "seq"],
                        name="audit_by_actor_id",
                    ),
                    models.Index(
                        condition=models.Q(("agent_id__isnull", False)),
                        fields=["log_id", "agent_id", "seq"],
                        name="audit_by_agent_id",
                    ),
                    models.Index(
                        condition=models.Q(("target_id__isnull", False)),
                        fields=["log_id", "target_id", "seq"],
                        name="audit_by_target_id",
                    ),
                    models.Index(
                        condition=models.Q(("vault_id__isnull", False)),
                        fields=["log_id", "vault_id", "seq"],
                        name="audit_by_vault_id",
                    ),
                    models.Index(
                        condition=models.Q(("risk_score__gt", 0)),
                        fields=["log_id", "risk_score", "seq"],
                        name="audit_by_risk_score",
                    ),
                    django.contrib.postgres.indexes.GinIndex(
                        condition=models.Q(("entry_ids", []), _negated=True),
                        fields=["entry_ids"],
                        name="audit_by_entry_ids",
                    ),
                ],
                "constraints": [models.UniqueConstraint(fields=("log_id", "seq"), name="audit_position")],
            },
        ),
        migrations.CreateModel(
            name="Log",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("team_id", models.UUIDField(help_text="Set on a personal log.", null=True)),
                ("epoch", models.BigIntegerField(default=1)),
                ("seq", models.BigIntegerField(default=0)),
                (
                    "hash",
                    models.TextField(
                        default="0000000000000000000000000000000000000000000000000000000000000000"
                    ),
                ),
                ("timestamp", models.BigIntegerField(default=0)),
                ("records_addresses", models.BooleanField(default=True)),
                ("retention_days", models.IntegerField(default=2557)),
                ("shorter_retention_days", models.IntegerField(null=True)),
                ("shorter_retention_from", models.DateTimeField(null=True)),
                ("legal_hold", models.BooleanField(default=False)),
                ("trash_days", models.IntegerField(null=True)),
                ("old_version_days", models.IntegerField(null=True)),
                ("verified_seq", models.BigIntegerField(default=0)),
                ("verified_at", models.DateTimeField(null=True)),
                ("fully_verified_at", models.DateTimeField(null=True)),
                ("verification_requested_at", models.DateTimeField(null=True)),
                ("fault", models.TextField(default="", help_text="What the last verification found wrong.")),
                ("fault_reported_at", models.DateTimeField(null=True)),
                (
                    "watched_seq",
                    models.BigIntegerField(default=0, help_text="How far the alerting job has read."),
                ),
                ("alerted_at", models.DateTimeField(null=True)),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("retention_days__range", (90, 2557))),
                        name="audit_retention_in_range",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("log_id", models.UUIDField()),
                ("action", models.TextField()),
                ("source", models.TextField()),
                ("since", models.DateTimeField()),
                ("count", models.IntegerField(default=0)),
                ("actor_id", models.UUIDField(null=True)),
                ("agent_id", models.UUIDField(null=True)),
                ("user_name", models.TextField()),
                ("connector", models.TextField()),
                ("network", models.TextField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("log_id", "action", "source"), name="audit_tally_once")
                ],
            },
        ),
    ]
