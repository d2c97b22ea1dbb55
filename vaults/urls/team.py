from django.urls import path

from vaults.views.team import access, groups, invites, members, resetting, service_accounts

urlpatterns = [
    path("vaults/<uuid:vault_id>/access", access.vault_access, name="vault_access"),
    path("folders/<uuid:folder_id>/access", access.folder_access, name="folder_access"),
    path("entries/<uuid:entry_id>/access", access.entry_access, name="entry_access"),
    path("team/members", members.members, name="members"),
    path("team/members/<uuid:member_id>", members.member, name="member"),
    path("team/members/<uuid:member_id>/reset", resetting.reset_account, name="reset_account"),
    path("security/earlier-vaults", resetting.earlier_vaults, name="earlier_vaults"),
    path("team/groups", groups.groups, name="groups"),
    path("team/groups/<uuid:group_id>", groups.group, name="group"),
    path("team/invites", invites.invites, name="invites"),
    path("team/invites/new", invites.invite_people, name="invite_people"),
    path("team/service-accounts", service_accounts.service_accounts, name="service_accounts"),
    path("team/service-accounts/new", service_accounts.new_service_account, name="new_service_account"),
    path(
        "team/service-accounts/<uuid:service_id>/replace",
        service_accounts.new_service_account,
        name="replace_service_account",
    ),
]
