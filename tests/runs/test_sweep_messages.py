"""A sweep's bad values are blamed on the place that gave them."""
from harness import cylinder


def errors(alula, *flags):
    return alula.command("sweep", alula.write_case(cylinder()), *flags, status=2).stderr


def test_a_bad_cell_is_placed_by_file_and_line(alula):
    (alula.directory / "runs.csv").write_text("Runs\n\nflow.reynolds,time.end\n10,1\n2O,1\n30,-1\n")
    message = errors(alula, "--cases", "runs.csv")
    assert "runs.csv:5: flow.reynolds" in message
    assert "runs.csv:6: time.end is -1" in message
    assert "--set" not in message


def test_a_mistyped_key_is_reported_once(alula):
    (alula.directory / "runs.csv").write_text("flow.reynold\n10\n20\n30\n")
    assert errors(alula, "--cases", "runs.csv").count("unknown key 'reynold'") == 1


def test_a_bad_value_of_a_list_is_placed_at_its_flag(alula):
    assert "--vary flow.reynolds=-2: flow.reynolds is -2" in errors(alula, "--vary", "flow.reynolds=10,-2")
