"""From the offer of an old pipe to the design that relines it."""

from dataclasses import replace

from builders import changed
from small_schemes import old_main
from window_user import Key, legend

import wdsdesigner as wds


def test_an_old_pipe_is_offered_priced_relined_and_stepped(user, tmp_path):
    wanted = old_main(25.0)
    bare = replace(changed(wanted, "S-a", may_reline=False, may_replace=False), prices=wds.Prices())
    wds.save(bare, tmp_path / "town.wdsd")
    user.open(tmp_path / "town.wdsd")
    user.click(user.between("S", "a"))
    for name in ("reline", "replace"):
        user.window.commands[name].trigger()
        user.settle()
    assert user.network.links == wanted.network.links
    user.window.document.apply("Prices", replace, prices=wanted.prices)
    user.run(2000)
    assert user.results.selected.design.relined == ("S-a",) and "Relined" in legend(user)
    user.click(user.between("S", "a"))
    user.key(Key.Key_Plus)
    user.settle()
    assert "S-a" in user.results.selected.design.diameters
