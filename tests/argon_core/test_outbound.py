"""The guard as a pure function: nothing here opens a socket."""

from ipaddress import ip_address, ip_network

import pytest

from argon_core.outbound import refusal

EVERYTHING = [ip_network("0.0.0.0/0"), ip_network("::/0")]
PUBLIC = ["8.8.8.8", "172.32.0.1", "2606:4700::1", "::ffff:8.8.8.8", "64:ff9b::808:808"]
PRIVATE = """127.0.0.1 127.255.0.9 10.0.0.1 172.16.0.1 192.168.1.1 100.64.0.1 198.18.0.1 ::1 fd12::1 fec0::1
    ::ffff:127.0.0.1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:7f00:1::"""
NEVER = """169.254.169.254 169.254.0.1 fe80::1 fe80::1%eth0 ::ffff:169.254.169.254 64:ff9b::a9fe:a9fe
    2002:a9fe:a9fe:: 0.0.0.0 0.1.2.3 :: ::127.0.0.1 224.0.0.1 ff02::1 255.255.255.255 240.0.0.1 2001::1
    64:ff9b:1::1 100.100.100.200 168.63.129.16 192.0.0.192 fd00:ec2::254 fd20:ce::254"""


@pytest.mark.parametrize("text", PUBLIC)
def test_a_public_address_needs_no_permission(text):
    assert refusal(ip_address(text), []) is None


@pytest.mark.parametrize("text", PRIVATE.split())
def test_a_private_address_needs_the_operators_permission(text):
    assert "ARGON_OUTBOUND_NETWORKS" in refusal(ip_address(text), [])
    assert refusal(ip_address(text), EVERYTHING) is None


@pytest.mark.parametrize("text", NEVER.split())
def test_no_permission_opens_a_link_local_or_reserved_address(text):
    assert "never" in refusal(ip_address(text), EVERYTHING)


def test_permission_covers_only_the_networks_named():
    allowed = [ip_network("10.1.0.0/16")]
    assert refusal(ip_address("10.1.255.255"), allowed) is None
    assert refusal(ip_address("::ffff:10.1.0.1"), allowed) is None
    assert refusal(ip_address("10.2.0.0"), allowed)
    assert refusal(ip_address("127.0.0.1"), allowed)
