from django.urls import path

from vaults.sharing.copies import views as copies
from vaults.sharing.links import views as links

urlpatterns = [
    path("sharing", copies.received, name="received_copies"),
    path("sharing/sent", copies.sent, name="sent_copies"),
    path("sharing/sent/new", copies.new_copy, name="new_copy"),
    path("sharing/links", links.own_links, name="links"),
    path("sharing/links/new", links.new_link, name="new_link"),
    path("entries/<uuid:entry_id>/send", copies.new_copy, name="send_entry"),
    path("entries/<uuid:entry_id>/link", links.new_link, name="link_entry"),
    path("link", links.opening_page, name="open_link"),
    path("settings/links", links.link_settings, name="link_settings"),
]
