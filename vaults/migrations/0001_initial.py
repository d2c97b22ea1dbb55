import uuid

import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import django.db.models.functions.comparison
import django.db.models.functions.datetime
import django.db.models.lookups
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("teams", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Departure",
            fields=[
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "entry_ids",
                    django.contrib.postgres.fields.ArrayField(base_field=models.UUIDField(), size=None),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Vault",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=200)),
                ("personal", models.BooleanField()),
                ("requestable", models.BooleanField(db_default=False, default=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("set_aside", models.BooleanField(default=False)),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="vaults",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="vaults", to="teams.team"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                (
                    "type",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "Login"),
                            (2, "Secure note"),
                            (3, "Card"),
                            (4, "Identity"),
                            (5, "One-time code"),
                            (6, "File"),
                        ]
                    ),
                ),
                (
                    "tags",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=100), default=list, size=None
                    ),
                ),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "secret_changed_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
                ("change_due_at", models.DateTimeField(null=True)),
                ("changed_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("trashed_at", models.DateTimeField(null=True)),
                (
                    "trashed_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="EntryCount",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "vault_id", "place_id", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("vault_id", models.UUIDField()),
                ("place_id", models.UUIDField()),
                ("live", models.IntegerField()),
                ("trashed", models.IntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Favorite",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "user_id", "entry_id", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="favorites",
                        to="vaults.entry",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="File",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("chunk_count", models.PositiveSmallIntegerField()),
                ("attached_to", models.UUIDField(db_index=True, null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "uploader",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FileChunk",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "file_id", "index", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("index", models.PositiveSmallIntegerField()),
                ("data", models.BinaryField()),
                (
                    "file",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="vaults.file",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Folder",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("path", django.contrib.postgres.fields.ArrayField(base_field=models.UUIDField(), size=None)),
                ("name", models.CharField(max_length=200)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("deleted_at", models.DateTimeField(null=True)),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="children",
                        to="vaults.folder",
                    ),
                ),
                (
                    "vault",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="folders",
                        to="vaults.vault",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="entry",
            name="folder",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="entries",
                to="vaults.folder",
            ),
        ),
        migrations.CreateModel(
            name="LinkPolicy",
            fields=[
                (
                    "team",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="teams.team",
                    ),
                ),
                (
                    "allowed",
                    models.CharField(
                        choices=[
                            ("all", "Allow links"),
                            ("not_from_team_vaults", "Forbid links from team vaults"),
                            ("none", "Forbid all links"),
                        ],
                        default="all",
                        max_length=24,
                    ),
                ),
                ("longest_days", models.PositiveSmallIntegerField(default=30)),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("longest_days__range", (1, 365))), name="link_lifetime_in_range"
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="entry",
            name="vault",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="entries",
                to="vaults.vault",
            ),
        ),
        migrations.CreateModel(
            name="EmergencyAccess",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("wait", models.DurationField()),
                ("requested_at", models.DateTimeField(null=True)),
                ("wait_ends_at", models.DateTimeField(null=True)),
                ("inactivity", models.DurationField(null=True)),
                ("inactivity_ends_at", models.DateTimeField(null=True)),
                ("warned_at", models.DateTimeField(null=True)),
                ("recorded_at", models.DateTimeField(null=True)),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("vaults", models.ManyToManyField(related_name="emergency_access", to="vaults.vault")),
            ],
        ),
        migrations.CreateModel(
            name="AccessRequest",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("rights", models.PositiveSmallIntegerField()),
                ("hours", models.PositiveSmallIntegerField()),
                ("reason", models.CharField(max_length=500)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("approved", "Approved"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "decided_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "vault",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requests",
                        to="vaults.vault",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("number", models.PositiveIntegerField()),
                ("secret_version", models.PositiveIntegerField()),
                ("key_id", models.UUIDField()),
                ("author_key_id", models.UUIDField()),
                ("overview", models.BinaryField()),
                ("details", models.BinaryField()),
                ("signature", models.BinaryField()),
                ("created_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                (
                    "author",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="versions",
                        to="vaults.entry",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="versions",
                        to="vaults.file",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="entry",
            name="latest",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="vaults.version"
            ),
        ),
        migrations.CreateModel(
            name="Copy",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("log_id", models.UUIDField()),
                ("entry_id", models.UUIDField(null=True)),
                ("vault_id", models.UUIDField(null=True)),
                ("secret_version", models.PositiveIntegerField(null=True)),
                ("source_name", models.TextField()),
                ("memo", models.BinaryField()),
                ("payload", models.BinaryField(null=True)),
                ("file_id", models.UUIDField(null=True)),
                ("file_owner_id", models.UUIDField(null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("opened_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "ending",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("revoked", "Revoked"),
                            ("expired", "Expired"),
                            ("used_up", "Used up"),
                            ("forbidden", "Forbidden by the team"),
                            ("source_gone", "The entry is gone"),
                            ("maker_left", "The sender left"),
                            ("maker_reset", "The sender’s account was reset"),
                            ("recipient_left", "The recipient left"),
                            ("recipient_reset", "The recipient’s account was reset"),
                        ],
                        default="",
                        max_length=16,
                    ),
                ),
                ("seal", models.BinaryField(null=True)),
                ("overview", models.BinaryField(null=True)),
                ("details_digest", models.BinaryField(null=True)),
                ("accepted_as", models.UUIDField(null=True)),
                (
                    "maker",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "recipient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="teams.team"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("ended_at", None),
                            models.Q(("overview", None), ("payload", None), ("seal", None)),
                            _connector="OR",
                        ),
                        name="ended_copies_are_empty",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("log_id", models.UUIDField()),
                ("entry_id", models.UUIDField(null=True)),
                ("vault_id", models.UUIDField(null=True)),
                ("secret_version", models.PositiveIntegerField(null=True)),
                ("source_name", models.TextField()),
                ("memo", models.BinaryField()),
                ("payload", models.BinaryField(null=True)),
                ("file_id", models.UUIDField(null=True)),
                ("file_owner_id", models.UUIDField(null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("opened_at", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "ending",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("revoked", "Revoked"),
                            ("expired", "Expired"),
                            ("used_up", "Used up"),
                            ("forbidden", "Forbidden by the team"),
                            ("source_gone", "The entry is gone"),
                            ("maker_left", "The sender left"),
                            ("maker_reset", "The sender’s account was reset"),
                            ("recipient_left", "The recipient left"),
                            ("recipient_reset", "The recipient’s account was reset"),
                        ],
                        default="",
                        max_length=16,
                    ),
                ),
                ("token_hash", models.BinaryField(unique=True)),
                ("proof_hash", models.BinaryField(null=True)),
                ("encrypted_release", models.BinaryField(null=True)),
                ("stretching", models.JSONField(null=True)),
                ("most_openings", models.PositiveIntegerField(null=True)),
                ("openings", models.PositiveIntegerField(default=0)),
                ("wrong_passwords", models.PositiveIntegerField(default=0)),
                (
                    "maker",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="teams.team"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("most_openings", None),
                            ("openings__lte", models.F("most_openings")),
                            _connector="OR",
                        ),
                        name="openings_within_limit",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("ended_at", None),
                            models.Q(("encrypted_release", None), ("payload", None), ("proof_hash", None)),
                            _connector="OR",
                        ),
                        name="ended_links_are_empty",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "vault",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="review",
                        serialize=False,
                        to="vaults.vault",
                    ),
                ),
                ("finished_at", models.DateTimeField()),
                (
                    "reviewer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Grant",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                (
                    "resource_id",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Coalesce("vault", "folder", "entry"),
                        output_field=models.UUIDField(),
                    ),
                ),
                (
                    "target_id",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Coalesce("user", "group", "invite"),
                        output_field=models.UUIDField(),
                    ),
                ),
                ("rights", models.PositiveSmallIntegerField()),
                ("granted_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField(null=True)),
                ("kept_at", models.DateTimeField(null=True)),
                (
                    "entry",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to="vaults.entry",
                    ),
                ),
                (
                    "folder",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to="vaults.folder",
                    ),
                ),
                (
                    "granted_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to="teams.group",
                    ),
                ),
                (
                    "invite",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to="teams.invite",
                    ),
                ),
                (
                    "kept_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="teams.team",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "vault",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to="vaults.vault",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["resource_id"], name="grants_by_resource"),
                    models.Index(fields=["target_id"], name="grants_by_target"),
                    models.Index(fields=["team", "expires_at"], name="grants_by_expiry"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=django.db.models.lookups.Exact(
                            models.Func(
                                "vault",
                                "folder",
                                "entry",
                                function="num_nonnulls",
                                output_field=models.IntegerField(),
                            ),
                            1,
                        ),
                        name="grant_has_one_resource",
                    ),
                    models.CheckConstraint(
                        condition=django.db.models.lookups.Exact(
                            models.Func(
                                "user",
                                "group",
                                "invite",
                                function="num_nonnulls",
                                output_field=models.IntegerField(),
                            ),
                            1,
                        ),
                        name="grant_has_one_target",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("rights__in", (1, 3, 5, 7))), name="every_grant_includes_read"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("expires_at", None)),
                        fields=("resource_id", "target_id"),
                        name="one_standing_grant",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("expires_at", None), _negated=True),
                        fields=("resource_id", "target_id"),
                        name="one_expiring_grant",
                    ),
                ],
            },
        ),
        migrations.AddIndex(
            model_name="folder",
            index=django.contrib.postgres.indexes.GinIndex(fields=["path"], name="folder_paths"),
        ),
        migrations.AddConstraint(
            model_name="folder",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at", None)),
                fields=("vault", "parent", "name"),
                name="one_folder_per_name",
                nulls_distinct=False,
            ),
        ),
        migrations.AddConstraint(
            model_name="folder",
            constraint=models.CheckConstraint(
                condition=models.Q(("path__len__range", (1, 32))), name="folder_depth"
            ),
        ),
        migrations.AddConstraint(
            model_name="emergencyaccess",
            constraint=models.UniqueConstraint(
                fields=("owner", "contact"), name="one_emergency_access_per_contact"
            ),
        ),
        migrations.AddConstraint(
            model_name="emergencyaccess",
            constraint=models.CheckConstraint(
                condition=models.Q(("owner", models.F("contact")), _negated=True),
                name="nobody_is_their_own_contact",
            ),
        ),
        migrations.AddConstraint(
            model_name="accessrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "waiting")), fields=("vault", "user"), name="one_waiting_request"
            ),
        ),
        migrations.AddConstraint(
            model_name="accessrequest",
            constraint=models.CheckConstraint(
                condition=models.Q(("rights__in", (1, 3, 5, 7))), name="requests_include_read"
            ),
        ),
        migrations.AddConstraint(
            model_name="accessrequest",
            constraint=models.CheckConstraint(
                condition=models.Q(("hours__range", (1, 2160))), name="request_duration_in_range"
            ),
        ),
        migrations.AddConstraint(
            model_name="version",
            constraint=models.UniqueConstraint(fields=("entry", "number"), name="one_version_per_number"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["vault", "changed_at"], name="entries_by_change"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("change_due_at__isnull", False)), fields=["vault"], name="entries_due"
            ),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.CheckConstraint(
                condition=models.Q(("type__range", (1, 6))), name="entry_type_is_known"
            ),
        ),
    ]
