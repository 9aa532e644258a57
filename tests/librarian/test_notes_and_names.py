"""Who may leave a note or choose their names, and what is refused."""

import pytest

from tests.ui.pages import dashboards

NOTES = "/stats/notes?community_id=physics"
NOTE = {"date": "2024-11-12", "text": " In the  news "}


def test_only_managers_write_notes_and_only_readers_see_them(live):
    for user, path, status in (
        (None, NOTES, 401),
        ("outsider", NOTES, 403),
        ("curator", "/stats/notes", 403),
        ("curator", "/stats/notes?community_id=nowhere", 403),
    ):
        assert live.client(user).put(path, json=NOTE).status_code == status
    curator = live.client("curator")
    curator.put(NOTES, json=NOTE)
    (note,) = curator.put(NOTES, json=NOTE).json
    try:
        assert note == {"id": note["id"], "date": "2024-11-12", "text": "In the news"}
        assert live.read("stats-notes", "physics") == [note]
        assert live.read("stats-notes") == live.read("stats-notes", "biology") == []
        assert (
            live.client("outsider").delete(f"{NOTES}&id={note['id']}").status_code
            == 403
        )
        live.call("configure_community", "physics", "members", at=live.clock.now)
        assert (
            live.post("community-stats-notes", community_id="physics").status_code
            == 403
        )
    finally:
        live.call("configure_community", "physics", "everyone", at=live.clock.now)
        assert curator.delete(f"{NOTES}&id={note['id']}").json == []
    offered = [
        bool(dashboards(live.client(user).get("/stats"))[0]["notesUrl"])
        for user in ("curator", "administrator")
    ]
    assert offered == [False, True]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        (NOTES, [], "must be JSON"),
        (NOTES, NOTE | {"date": "12/11/2024"}, "YYYY-MM-DD"),
        (NOTES, NOTE | {"date": "2025-03-16"}, "in the future"),
        (NOTES, NOTE | {"text": " "}, "1 to 280"),
        (NOTES, NOTE | {"text": "a" * 281}, "1 to 280"),
        (NOTES, NOTE | {"text": "\ud800"}, "not text"),
        ("/me/stats/names", {"names": "Doe"}, "give a list"),
        ("/me/stats/names", {"names": [{"id": "Doe"}]}, "Give a text"),
        ("/me/stats/names", {"names": [{"id": "a", "label": "a"}] * 21}, "at most 20"),
    ],
)
def test_bad_input_is_refused_with_its_cause(live, path, body, cause):
    response = live.client("curator").put(path, json=body)
    assert (response.status_code, cause in response.json["message"]) == (400, True)
