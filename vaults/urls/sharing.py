from django.urls import path

from vaults.views.sharing import change_due, links, requests, review, shares

urlpatterns = [
    path("sharing", shares.received, name="received_copies"),
    path("sharing/sent", shares.sent, name="sent_copies"),
    path("sharing/sent/new", shares.new_copy, name="new_copy"),
    path("sharing/links", shares.own_links, name="links"),
    path("sharing/links/new", shares.new_link, name="new_link"),
    path("entries/<uuid:entry_id>/send", shares.new_copy, name="send_entry"),
    path("entries/<uuid:entry_id>/link", shares.new_link, name="link_entry"),
    path("link", links.opening_page, name="open_link"),
    path("settings/links", links.link_settings, name="link_settings"),
    path("requests", requests.access_requests, name="access_requests"),
    path("requests/<uuid:request_id>/refuse", requests.refuse, name="refuse_request"),
    path("requests/<uuid:request_id>/withdraw", requests.withdraw, name="withdraw_request"),
    path("vaults/<uuid:vault_id>/requestable", requests.set_requestable, name="set_requestable"),
    path("change-due", change_due.due_entries, name="change_due"),
    path("team/members/<uuid:member_id>/change-due", change_due.mark, name="mark_change_due"),
    path("entries/<uuid:entry_id>/change-due/dismiss", change_due.dismiss, name="dismiss_change_due"),
    path("access-review", review.overview, name="access_review"),
    path("access-review/download", review.download, name="download_access_review"),
    path("access-review/<uuid:vault_id>", review.of_vault, name="vault_review"),
    path("access-review/<uuid:vault_id>/finish", review.finish, name="finish_review"),
]
