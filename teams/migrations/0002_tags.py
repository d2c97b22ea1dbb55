from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("teams", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="invite",
            name="tag",
            field=models.BinaryField(null=True),
        ),
    ]
