from tests.browser.lost_answers.changes import Change, confirm, each_of, play, press
from vaults.models import EmergencyAccess


def a_contact(scene):
    owner = scene["owner"]
    scene["access"] = owner.emergency.name_contact(
        scene["member"].target, [owner.personal_vault], wait_days=7
    )


def a_request(scene):
    a_contact(scene)
    scene["member"].pages.post(f"/emergency-access/{scene['access']}/request")


def choose_contact(part):
    return lambda scene: scene.page.get_by_label("Contact", exact=True).select_option(str(scene[part].id))


CHANGES = [
    Change(
        route="POST /v1/emergency-access",
        at="/emergency-access/new",
        prepare=[choose_contact("member")],
        send=[press("Save contact")],
        alter=[choose_contact("auditor")],
        shows="Mia Member is your emergency contact.",
        event="emergency_contact_named",
        holds=lambda scene: EmergencyAccess.objects.get().contact_id == scene["member"].id,
    ),
    Change(
        route="DELETE /v1/emergency-access/{emergency_access}",
        given=a_contact,
        at="/emergency-access",
        send=[press("Revoke"), confirm("Revoke")],
        shows="Emergency access is revoked.",
        event="emergency_access_ended",
        holds=lambda scene: not EmergencyAccess.objects.exists(),
    ),
    Change(
        route="POST /emergency-access/{emergency_access}/request",
        by="member",
        given=a_contact,
        at="/emergency-access",
        send=[press("Ask for access"), confirm("Start the wait")],
        shows="The wait has started.",
        event="emergency_access_requested",
        holds=lambda scene: EmergencyAccess.objects.get().requested_by_id == scene["member"].id,
    ),
    Change(
        route="POST /emergency-access/{emergency_access}/refuse",
        given=a_request,
        at="/emergency-access",
        send=[press("Refuse")],
        shows="Refused. Mia Member remains your contact",
        event="emergency_access_refused",
        holds=lambda scene: EmergencyAccess.objects.get().requested_at is None,
    ),
    Change(
        route="POST /emergency-access/{emergency_access}/approve",
        given=a_request,
        at="/emergency-access",
        send=[press("Approve now"), confirm("Approve")],
        shows="Mia Member can now read the vaults that you chose.",
        event="emergency_access_opened",
        holds=lambda scene: EmergencyAccess.objects.get().is_open,
    ),
]


@each_of(CHANGES)
def test_a_lost_answer_leaves_one_effect_and_a_true_screen(scene, change):
    play(scene, change)
