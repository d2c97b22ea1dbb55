from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("vaults", "0002_count_entries")]

    operations = [
        migrations.AddField(model_name="grant", name="hours", field=models.PositiveIntegerField(null=True)),
        migrations.AddConstraint(
            model_name="grant",
            constraint=models.CheckConstraint(
                condition=models.Q(("expires_at", None), ("hours", None), _connector="OR"),
                name="grant_has_one_end",
            ),
        ),
    ]
