from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_protect_events"),
    ]

    operations = [
        migrations.AddField(
            model_name="log",
            name="fault_tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="log",
            name="tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="log",
            name="watched_tag",
            field=models.BinaryField(null=True),
        ),
        migrations.AddField(
            model_name="log",
            name="alerted_tag",
            field=models.BinaryField(null=True),
        ),
    ]
