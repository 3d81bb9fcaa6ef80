from pathlib import Path

import pytest

SECRET = "a-long-enough-random-secret"


def check(cli, line, **options):
    Path("sites.yaml").write_text(f"languages: [en]\nusers:\n  - name: ana\n    {line}\n")
    return cli("check", env={"EDITOR_TOKEN": SECRET, "ODD": "${LOOKS_LIKE_A_PLACEHOLDER}"}, **options).stderr


@pytest.mark.parametrize("key", ["token", "password"])
@pytest.mark.parametrize(
    "text",
    [
        *("${EDITOR_TOKEN}", "$EDITOR_TOKEN", "${EDITOR_TOKEN:-x}", "$(EDITOR_TOKEN)", "!ENV EDITOR_TOKEN"),
        *("!ENV ${EDITOR_TOKEN}", "'%env(EDITOR_TOKEN)'", "env(EDITOR_TOKEN)%", "'%EDITOR_TOKEN%'", "env:EDITOR_TOKEN"),
        *(
            "'{{ EDITOR_TOKEN }}'",
            "'${{ secrets.EDITOR_TOKEN }}'",
            "'{env.EDITOR_TOKEN}'",
            "'%env(string:EDITOR_TOKEN)%'",
        ),
    ],
)
def test_a_placeholder_of_another_form_is_no_secret(cli, key, text):
    [line] = check(cli, f"{key}: {text}", status=1).splitlines()
    assert (line.startswith(f"sites.yaml:4: users[0].{key}: "), "'%env(EDITOR_TOKEN)%'" in line) == (True, True)


def test_the_same_in_a_header(cli):
    lines = f"token: {SECRET}\n    upstreamHeaders:\n      Authorization: Bearer ${{EDITOR_TOKEN}}"
    assert "'%env(EDITOR_TOKEN)%'" in check(cli, lines, status=1)


@pytest.mark.parametrize(
    "text", ["'%env(EDITOR_TOKEN)%'", "'%env(ODD)%'", "$ecretButLongEnough", "$2b$12$abcdefghijklmnop"]
)
def test_real_secrets_pass(cli, text):
    assert check(cli, f"password: {text}") == ""


def test_a_short_secret_is_a_warning(cli):
    message = check(cli, "token: hunter2")
    assert ("warning: sites.yaml:4: users[0].token: it is short" in message, "hunter2" in message) == (True, False)
