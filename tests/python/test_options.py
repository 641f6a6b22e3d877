"""The view, the colours' limits and the formats that a user may ask for."""
import shutil
from xml.etree import ElementTree

import pytest

import alula
import synthetic
from alula.fields import field_pictures
from alula.options import OptionError, read_options
from alula.report import write_report


def test_the_view_and_limits_reach_the_figures(tmp_path):
    snapshot = alula.Snapshot(synthetic.write_snapshot(tmp_path / "0.h5"))
    options = read_options("-1,2,-.5,1", ["3", "speed=2", "u=-1,4"], [])
    axes = {picture.name: picture.figure.axes[0] for picture in field_pictures(snapshot, options)}
    assert {name: each.images[0].get_clim() for name, each in axes.items()} == {
        "vorticity": (-3, 3), "wake": (-3, 3), "speed": (0, 2), "u": (-1, 4)}
    assert all(axes[name].axis() == (-1, 2, -0.5, 1) for name in ("vorticity", "speed", "u"))


@pytest.mark.parametrize("view, limits, formats, cause", [
    *((view, [], [], "--view is") for view in ("1,2,3", "2,1,0,1", "0,1,1,1", "0,inf,0,1", "a,b,c,d", "0,1e4,0,1")),
    *((None, [limits], [], "--limits is") for limits in ("0", "-2", "2,1", "1,2,3", "nan", "speed=")),
    (None, ["vort=2"], [], "'vort', which is not a field"),
    (None, ["2", "vorticity=3"], [], "twice"),
    (None, [], ["eps"], "give pdf or svg"),
])
def test_a_bad_value_is_named(view, limits, formats, cause):
    with pytest.raises(OptionError, match=cause):
        read_options(view, limits, formats)


@pytest.mark.parametrize("view, limits, cause", [("50,51,0,1", [], "outside the flow; choose one within -3,5,-4,4"),
                                                 (None, ["pressure=1"], "holds no pressure")])
def test_options_that_do_not_fit_the_results_write_nothing(tmp_path, view, limits, cause):
    synthetic.write_run(tmp_path, steps=0)
    with pytest.raises(OptionError, match=cause):
        write_report(tmp_path, options=read_options(view, limits, []))
    assert not (tmp_path / "plots").exists() and not (tmp_path / "report.html").exists()


def test_vector_files_last_as_long_as_their_picture(tmp_path):
    plots = tmp_path / "plots"
    synthetic.write_snapshot(tmp_path / "snapshots" / "000000.h5", body=None, fields=["u"], levels=1)
    write_report(synthetic.write_run(tmp_path, steps=0, snapshots=0), options=read_options(None, [], ["pdf,SVG"]))
    assert (plots / "u.pdf").read_bytes().startswith(b"%PDF")
    assert ElementTree.parse(plots / "u.svg").getroot().tag.endswith("svg")
    shutil.copy(plots / "u.pdf", plots / "kept.pdf")
    write_report(tmp_path)
    assert {path.name for path in plots.iterdir()} == {"u.png", "u.pdf", "u.svg", "kept.pdf"}
    shutil.rmtree(tmp_path / "snapshots")
    write_report(tmp_path)
    assert {path.name for path in plots.iterdir()} == {"kept.pdf"}
