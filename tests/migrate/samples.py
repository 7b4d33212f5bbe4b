"""An old model, and a short way to migrate a text."""

from imitpy.migrate.collection.inventory import find
from imitpy.migrate.collection.migration import Migration

LAMP_2_12 = """\
-- A lamp (* that dims
var
	x : clock; /* since /* the last */ press */
	presses : discrete;
	delay : parameter;

automaton lamp
synclabs: press;
initially off;

loc off: while True wait {}
	when True sync press do {x' = 0, presses' = presses + 1} goto on;
loc on: while x <= 5 wait
	when x >= delay & presses < 2 goto off;
	when x > 1/2 delay goto dim;
loc dim: while True {}
end

var init : region;

init :=
	-- the start
	& loc[lamp] = off
	& x = 0 (* seconds *)
	& presses = 0
	& delay >= 0
;

property := unreachable loc[lamp] = dim;
projectresult(delay)

end
"""

LAMP_3_4 = """\
(* A lamp ( * that dims *)
var
	x : clock; (* since /* the last */ press *)
	presses : rational;
	delay : parameter;

automaton lamp
actions: press;

loc off: invariant True
	when True sync press do {x := 0, presses := presses + 1} goto on;
loc on: invariant x <= 5
	when x >= delay & presses < 2 goto off;
	when x > 1/2 * delay goto dim;
loc dim: invariant True
end

init := {
	discrete =
	(* the start *)
	loc[lamp] := off,
	presses := 0,
	;
	continuous =
	& x = 0 (* seconds *)
	& delay >= 0
	;
}

end
"""


def plan(sources, out, version, **options):
    return list(Migration(find(sources, out), out, version, **options).run())


def outputs(folder, files, version=None):
    """The text of each output by its path, for source `files` given by name. None may be refused."""
    for name, text in files.items():
        (folder / name).write_text(text)
    entries = plan([str(folder / name) for name in files], None, version)
    reasons = [reason.render() for entry in entries for reason in entry.reasons]
    assert not reasons, reasons
    return {output.path: output.text for entry in entries for output in entry.outputs}


def migrated(folder, text, version=None):
    return outputs(folder, {"m.imi": text}, version)["m.imi"]
