from accounts.models import Token
from audit.models import Log
from audit.siem.models import Destination
from tests.audit.logs import read
from tests.audit.siem.destinations import connect, deliver
from tests.browser.lost_answers.changes import Change, confirm, each_of, fill, play, press

DESTINATION = "/audit/siem/{destination.id}"


def log(scene):
    return Log.objects.get(id=scene.cast.team)


def tokens():
    return list(Token.objects.filter(scope="audit").values_list("name", flat=True))


def shown_token_works(scene):
    api = scene.cast.site.api()
    api.authorise(scene.page.get_by_label("Your new token").input_value())
    return api.get("/audit", limit=1)["events"]


def a_receiver(scene):
    scene["receiver"] = scene.fixture("start_receiver")("webhook")


def a_destination(scene):
    a_receiver(scene)
    scene["destination"] = connect(scene.cast.team, scene["receiver"])


def a_paused_destination(scene):
    a_destination(scene)
    scene["owner"].pages.post(DESTINATION.format_map(scene) + "/pause")


def a_destination_that_has_everything(scene):
    a_destination(scene)
    assert deliver(scene["destination"]).seq > 0


CHANGES = [
    Change(
        route="POST /audit/settings",
        at="/audit/settings",
        prepare=[fill("Days in the trash", "41")],
        send=[press("Save")],
        alter=[fill("Days in the trash", "42")],
        shows="Saved.",
        event="trash_period_changed",
        holds=lambda scene: log(scene).trash_days == 41,
    ),
    Change(
        route="POST /audit/settings/legal-hold",
        at="/audit/settings",
        send=[press("Place a legal hold")],
        shows="A legal hold is in place.",
        event="legal_hold_placed",
        holds=lambda scene: log(scene).legal_hold,
    ),
    Change(
        route="POST /audit/verification/run",
        at="/audit/verification",
        send=[press("Verify the whole log now")],
        shows="Checking all",
        event="verification_requested",
    ),
    Change(
        route="POST /audit/tokens",
        at="/audit/tokens",
        prepare=[fill("What it is for", "First")],
        send=[press("Create a token")],
        alter=[fill("What it is for", "Second")],
        shows="Your new token",
        event="audit_token_created",
        holds=lambda scene: tokens() == ["First"] and shown_token_works(scene),
    ),
    Change(
        route="POST /audit/tokens/{audit_token}/revoke",
        given=lambda scene: scene["owner"].pages.post("/audit/tokens", {"name": "Old", "lifetime": "30"}),
        at="/audit/tokens",
        send=[press("Revoke Old"), confirm("Revoke")],
        shows="The token is revoked.",
        event="audit_token_revoked",
        holds=lambda scene: tokens() == [],
    ),
    Change(
        route="POST /audit/siem/new/webhook",
        given=a_receiver,
        at="/audit/siem/new/webhook",
        prepare=[fill("Name", "First"), fill("Address", "{receiver.url}")],
        send=[press("Add destination")],
        alter=[fill("Name", "Second")],
        shows="Added. Events are on their way.",
        event="siem_destination_added",
        holds=lambda scene: Destination.objects.get().name == "First",
    ),
    Change(
        route="POST /audit/siem/{destination}/edit",
        given=a_destination,
        at=f"{DESTINATION}/edit",
        prepare=[fill("Name", "First")],
        send=[press("Save")],
        alter=[fill("Name", "Second")],
        shows="Saved.",
        event="siem_destination_changed",
        holds=lambda scene: Destination.objects.get().name == "First",
    ),
    Change(
        route="POST /audit/siem/{destination}/test",
        given=a_destination,
        at=DESTINATION,
        send=[press("Send a test")],
        shows="The receiver accepted the test.",
        event="siem_destination_tested",
        holds=lambda scene: len(scene["receiver"].requests) == 1,
    ),
    Change(
        route="POST /audit/siem/{destination}/pause",
        given=a_destination,
        at=DESTINATION,
        send=[press("Pause")],
        shows="Events wait until you resume",
        event="siem_destination_paused",
        holds=lambda scene: Destination.objects.get().state == "paused",
    ),
    Change(
        route="POST /audit/siem/{destination}/resume",
        given=a_paused_destination,
        at=DESTINATION,
        send=[press("Resume")],
        shows="Resumed.",
        event="siem_destination_resumed",
        holds=lambda scene: Destination.objects.get().state == "enabled",
    ),
    Change(
        route="POST /audit/siem/{destination}/backfill",
        given=a_destination_that_has_everything,
        at=DESTINATION,
        send=[press("Start backfill")],
        alter=[fill("From this day (UTC)", "2020-01-01")],
        shows="The backfill has begun.",
        event="siem_backfill_started",
        holds=lambda scene: read(scene.cast.team, "siem_backfill_started")[0]["metadata"]["since"] is None,
    ),
    Change(
        route="POST /audit/siem/{destination}/remove",
        given=a_destination,
        at=DESTINATION,
        send=[press("Remove destination"), confirm("Remove")],
        shows="Nothing is forwarded yet.",
        event="siem_destination_removed",
        holds=lambda scene: not Destination.objects.exists(),
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
