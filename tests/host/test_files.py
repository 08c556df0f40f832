"""`board.json` and programming files, whole and damaged."""

import json

import pytest

from lpu_eda import Board, InputError, program_system
from lpu_eda._support.files import write_files
from lpu_eda.storage.board_files import read_description
from tests.designs import named
from tests.host.benches import random_system


def edit(file, path, value):
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    record = inner = json.loads(file.read_text())
    for step in steps:
        inner = inner[step]
    if value is ...:
        del inner[last]
    else:
        inner[last] = value
    file.write_text(json.dumps(record))


@pytest.mark.parametrize("name", ["programmable2", "mvm2", "programmable-preliminary2"])
def test_a_description_reads_back(tmp_path, name):
    write_files(tmp_path, named(name).files())
    assert read_description(tmp_path) == named(name).description


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("switch_ohms", "21", "switch_ohms must be a JSON number"),
        ("switch_ohms", 0, "switch_ohms must be above 0"),
        ("n", ..., "n is missing"),
        ("n", 3, "probes does not hold each node of 3 unknowns"),
        ("n", 1, "cells does not hold the circuit of 1 unknowns"),
        ("kind", "fixed", "a fixed board has no cells"),
        ("cells.0.a", "x1\n.control", r"cells\[0\]\.a must be a plain name"),
        ("cells.0.b", "x2", "cell rhs1 does not end on a supply node"),
        ("cells.0.on", None, "cell rhs1 has the wrong control bits"),
        ("cells.0.ohms.0", ..., "cell rhs1 needs an address for each resistor"),
        ("cells.0.bits.0", 9999, "address 9999 is beyond the chain"),
        ("cells.0.bits.0", 1, "address 1 is used twice"),
        ("cells.5", ..., "cells does not hold the circuit"),
        ("probes.0.converter", 1, "a probe names a converter that is not there"),
        ("probes.0.side", 1, "x1 and its mirror are not on the two inputs"),
    ],
)
def test_a_damaged_description_is_named(tmp_path, path, value, message):
    write_files(tmp_path, named("programmable2").files())
    edit(tmp_path / "board.json", path, value)
    with pytest.raises(InputError, match=rf"board\.json is damaged: {message}"):
        read_description(tmp_path)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("bytes", "0g", "bytes must be hexadecimal"),
        ("bytes", "00", "it has 1 bytes for a chain of"),
        ("bytes", "ff" * 23, "a bit that belongs to no cell"),
        ("volts_per_unit", [1, 1, 1], "needs from 1 to 2 entries"),
        ("volts_per_unit.0", -1, "must be above 0"),
        ("fingerprint", "0", "was made for another board"),
        ("format", 3, "upgrade it"),
    ],
)
def test_a_damaged_programming_file_is_named(tmp_path, path, value, message):
    machine, file = named("programmable2"), tmp_path / "setting.json"
    program_system(machine, random_system(2, seed=0)).save(file)
    edit(file, path, value)
    with pytest.raises(InputError, match=message):
        Board.simulate(machine).read(file)


@pytest.mark.parametrize("name", ["board.json", "selftest-simulated.json", ".lpu-eda.json"])
def test_a_programming_file_replaces_none_of_the_boards_own(cli, tmp_path, name):
    write_files(tmp_path, {name: "{}", **named("programmable2").files()})
    before = (tmp_path / name).read_bytes()
    code, _, err = cli("program", tmp_path, "[4 1; 1 3]", "-o", tmp_path / name)
    assert code == 2 and "own inputs" in err
    assert (tmp_path / name).read_bytes() == before
