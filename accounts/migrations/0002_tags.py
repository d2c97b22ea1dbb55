from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="envelope",
            name="tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="key",
            name="profile_tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="key",
            name="tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="session",
            name="tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="token",
            name="tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="user",
            name="account_nonce",
            field=models.BinaryField(default=bytes),
        ),
        migrations.AddField(
            model_name="user",
            name="tag",
            field=models.BinaryField(null=True),
        ),
    ]
