"""Cartographies over `p` with a tile that does not end."""

from imitpy import Result

TILES = "property := #synth BCcover(p = 1..2);"


def looping(guard):
    """The search goes on for ever where the guard holds."""
    return f"""
    var x : clock; p : parameter; n : int;
    automaton a
    loc only: invariant x <= p when {guard} & n >= 0 do {{ n := n + 1 }} goto only;
    end
    init := {{ discrete = loc[a] := only, n := 0; continuous = x = 0 & p >= 0; }}
    end
    """


ENDLESS_FROM_2 = looping("p >= 2")


def tiles_of(folder):
    return [tile.region for _, tile in Result.read(folder / "m.res").tiles]
