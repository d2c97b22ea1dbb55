import pytest


def test_the_schema_describes_the_api(db, client):
    schema = client.get("/v1/openapi.json").json()
    assert "/v1/entries/{entry_id}/open" in schema["paths"]


@pytest.mark.parametrize(
    ("body", "content_type", "message"),
    [
        ('{"email": "a@example.com"}', "text/plain", "application/json"),
        ("{", "application/json", "not valid JSON"),
        ('{"email": "nobody"}', "application/json", "Enter an email address"),
        ("{}", "application/json", "email: Field required"),
    ],
)
def test_a_bad_body_is_refused_with_a_reason(db, client, body, content_type, message):
    response = client.post("/v1/sign-in/derivation", body, content_type=content_type)
    assert response.status_code == 400
    assert message in response.json()["message"]


def test_a_stranger_is_asked_to_sign_in(db, client):
    response = client.get("/v1/keys")
    assert (response.status_code, response.json()["code"]) == (401, "sign_in_needed")
