"""Small things for a row's `given`. Each goes into the scene under its function's name."""

from argon_client.resources import Rights

# As a list of people offers them.
MIA, MAX = "Mia Member (member@example.com)", "Max Manager (manager@example.com)"


def having(*makers):
    def given(scene):
        for make in makers:
            scene[make.__name__] = make(scene)

    return given


def ops(scene):
    return scene["owner"].vaults.create("Ops")


def aws(scene):
    return scene["owner"].vaults.create_folder(scene["ops"], "AWS")


def azure(scene):
    return scene["owner"].vaults.create_folder(scene["ops"], "Azure")


def router(scene):
    return scene["owner"].entries.create(scene["ops"], "Router", username="root", password="hunter2")


def staff(scene):
    return scene["owner"].groups.create("Staff")


def mias_grant(scene):
    return scene["owner"].grants.give(scene["ops"], scene["member"].target, Rights.VIEW)


def titles_for(person):
    return sorted(entry.title for entry in person.entries.all())
