import weakref
from datetime import date

import numpy as np
import pytest

from dividx_cli.errors import InputError
from dividx_cli.store.store import Store
from tests.support.stores import security, write_store

EVERYONE = np.arange(3)


@pytest.fixture
def root(tmp_path):
    write_store(tmp_path, securities=[security("ASH"), security("ELM"), security("YEW")])
    return tmp_path


def test_a_table_is_read_once_and_goes_with_its_store(root):
    store = Store(root)
    assert store.table("securities") is store.table("securities")
    assert store.rates("london") is not store.rates("sydney")
    securities = weakref.ref(store.securities)
    assert securities() is store.securities
    del store
    assert securities() is None


def test_a_bad_table_is_refused_each_time_it_is_asked_for(root):
    (root / "shares.csv").write_text("security_id,date,shares\nASH,2025-01-02,5\nASH,2025-01-02,6")
    store = Store(root)
    for _ in range(2):
        with pytest.raises(InputError, match="ASH"):
            store.dated("shares")


def test_a_suffix_in_capitals_counts_unless_the_table_has_another_file(root):
    (root / "actions.CSV").write_text("security_id,ex_date,type,a,b\nASH,2025-01-02,split,1,2")
    assert Store(root).table("actions")["security_id"].to_list() == ["ASH"]
    (root / "actions.csv.gz").touch()
    assert Store(root).files("actions") == [root / "actions.csv.gz"]


def test_a_security_is_deleted_from_its_first_deletion_on(root):
    (root / "actions.csv").write_text(
        "security_id,ex_date,type\n"
        "YEW,2025-03-20,delisting\nYEW,2025-03-10,delisting\n"
        "ASH,2025-03-11,delisting\nELM,2025-03-03,suspension"
    )
    actions, day = Store(root).actions, date(2025, 3, 10)
    assert actions.deleted(EVERYONE, day).tolist() == [False, False, True]
    assert actions.deleted_on(EVERYONE, day).to_list() == [None, None, day]
    assert actions.deleted_on(EVERYONE, date.max).to_list() == [date(2025, 3, 11), None, day]


def test_membership_counts_both_ends_and_knows_no_other_label(root):
    (root / "universes.csv").write_text(
        "universe,security_id,start,end\nwood,ASH,2025-03-10,\nwood,ELM,2020-01-02,2025-03-10"
    )
    spells = Store(root).membership("universes")
    assert spells.holds("wood", date(2025, 3, 10)).tolist() == [True, True, False]
    assert spells.holds("wood", date(2025, 3, 11)).tolist() == [True, False, False]
    assert not spells.holds("steel", date(2025, 3, 10)).any()
