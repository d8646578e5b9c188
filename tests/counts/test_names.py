import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from epipress.counts.names import ids_of, same


def ids(*names):
    return {place[0]: key for place, key in ids_of([(name,) for name in names]).items()}


@pytest.mark.parametrize(
    ("name", "slug"), [("Korea, South", "korea-south"), ("São Tomé", "sao-tome"), ("Łódź", "lodz"), ("../etc", "etc")]
)
def test_latin_names_get_plain_slugs(name, slug):
    assert ids(name) == {name: slug}


def test_an_id_is_under_its_parents():
    assert ids_of([("Indonesia", "Jakarta"), ("Indonesia",)])["Indonesia", "Jakarta"] == "indonesia/jakarta"


def test_ids_do_not_change_between_releases_or_when_a_namesake_arrives():
    assert ids("東京都") == {"東京都": "dongjingdou-ce76fe"}
    assert ids("山西", "陕西") == ids("山西") | ids("陕西")
    assert ids("Habo", "Håbo")["Habo"] == "habo"


@given(st.lists(st.text(min_size=1) | st.text("aåá -.ж", min_size=1, max_size=3), unique_by=same))
@example(["CON", "nul", "..", "/", "?", "a" * 300, "a" * 301, "A b", "A-b", "a.b", "🙂"])
def test_any_names_get_distinct_safe_ids_in_any_order(names):
    found = ids(*names)
    assert found == ids(*reversed(names))
    assert len(set(found.values())) == len(names)
    assert all(re.fullmatch(r"(?!(con|nul)$)[a-z0-9][a-z0-9-]{0,80}", key) for key in found.values())
