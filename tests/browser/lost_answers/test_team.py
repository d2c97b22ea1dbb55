from teams.models import Group
from tests.browser.lost_answers.changes import Change, each_of, fill, play, press

CHANGES = [
    Change(
        route="POST /v1/groups",
        at="/team/groups",
        prepare=[press("New group"), fill("Name", "First")],
        send=[press("Create group")],
        alter=[fill("Name", "Second")],
        shows="Created the group First.",
        event="group_created",
        holds=lambda scene: Group.objects.get(is_system=False).name == "First",
    ),
    Change(
        route="POST /team/settings",
        at="/team/settings",
        prepare=[fill("Team name", "First")],
        send=[press("Save name")],
        alter=[fill("Team name", "Second")],
        shows="Saved.",
        event="team_renamed",
        holds=lambda scene: scene["owner"].api.get("/team")["name"] == "First",
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
