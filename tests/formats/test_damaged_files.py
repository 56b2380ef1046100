from builders import town, written
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import FILES
from table_files import PRICES, imported

import wdsdesigner as wds


@settings(max_examples=500)
@given(
    st.sampled_from(["village.inp", "pumped.inp", "format-1.wdsd", "prices.csv"]),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.sampled_from([b"", b"\n", b" ", b"-", b"0", b'"', b"9e99", b"\xff", b"\0"]),
        ),
        max_size=3,
    ),
)
def test_damage_gives_our_own_error_or_a_result(tmp_path, name, cuts):
    content = PRICES.encode() if name.endswith("csv") else (FILES / name).read_bytes()
    for share, length, filler in cuts:
        at = int(share * len(content))
        content = content[:at] + filler + content[at + length :]
    path = written(tmp_path, name, content)
    try:
        found = (
            imported(tmp_path, "catalogue", content, town("S-a"))[0].catalogue
            if name.endswith("csv")
            else wds.analyze(wds.load(path)).heads
        )
    except (wds.InputError, wds.EngineError) as error:
        found = str(error)
    assert found
