"""The package as people import it: tables, snapshots, signals and single figures."""
import numpy as np
import pytest

import alula
import synthetic
from alula.curves import coefficients_picture
from alula.style import new_figure, paper_style
from alula.surface import surface_pictures
from alula.sweeps import shown_results, sweep_pictures


@pytest.fixture
def snapshot(tmp_path):
    return alula.Snapshot(synthetic.write_snapshot(tmp_path / "0.h5", reference_length=3, reference_velocity=2))


def test_sampling_is_exact_for_a_linear_field(snapshot):
    x, y = np.linspace(-7, 9, 23), np.linspace(-8, 8, 17)
    assert snapshot.sample("u", x, y) == pytest.approx(1 + 2 * x - y[:, None], abs=1e-12)


def test_sampling_takes_the_finest_level_that_holds_each_point(snapshot):
    level = snapshot.sample("v", [0, 3, 3.1, 5.1, 9.1], [0.3])
    np.testing.assert_allclose(level, [[0, 0, 1, 2, np.nan]])


def test_a_field_is_drawn_upright_and_without_dimensions(snapshot):
    image = alula.draw_field(new_figure(2).subplots(), snapshot, "u", view=(-1, 3, 0, 1))
    values = image.get_array()
    assert image.origin == "lower" and tuple(image.get_extent()) == (-1, 3, 0, 1)
    assert [values[0, 0], values[0, -1], values[-1, 0]] == pytest.approx([-1 / 2, 7 / 2, -2 / 2], abs=3e-3)


def test_a_field_that_was_not_stored_is_named(snapshot):
    with pytest.raises(alula.ResultsError, match="holds no pressure; it has speed, u, v, vorticity"):
        snapshot.field("pressure")


def test_a_newer_snapshot_is_refused(tmp_path):
    with pytest.raises(alula.ResultsError, match="has format 2"):
        alula.Snapshot(synthetic.write_snapshot(tmp_path / "0.h5", format=2))


@pytest.mark.parametrize("turn", [1, -1])
def test_the_upper_side_is_found_whichever_way_the_outline_runs(tmp_path, turn):
    snapshot = alula.Snapshot(synthetic.write_snapshot(tmp_path / "0.h5", turn=turn))
    axes = next(surface_pictures(snapshot)).figure.axes[0]
    suction = {line.get_label(): line.get_ydata().min() for line in axes.get_lines()}
    assert suction == pytest.approx({"upper": 1 - 2.5 ** 2, "lower": 1 - 1.5 ** 2})


def test_only_a_body_with_no_fluid_inside_is_filled(snapshot):
    solid, membrane = new_figure(2).subplots(2)
    alula.draw_bodies(solid, snapshot)
    snapshot.bodies["cylinder"]["cp"][:, 1] = 0.5
    alula.draw_bodies(membrane, snapshot)
    assert (len(solid.patches), len(membrane.patches), len(membrane.lines)) == (1, 0, 1)


def test_signals_allow_for_a_changing_step():
    time = 100 * np.linspace(0, 1, 8001)[1:] ** 2
    values = 2 + 0.5 * np.sin(2 * np.pi * 0.3 * time)
    frequency, amplitude = alula.spectrum(time, values, start=10)
    assert frequency[amplitude.argmax()] == pytest.approx(0.3, rel=5e-3)
    assert amplitude.max() == pytest.approx(0.5, rel=1e-2)
    assert alula.statistics(time, values, start=10) == pytest.approx(
        {"mean": 2, "min": 1.5, "max": 2.5, "rms": 0.5 / np.sqrt(2)}, rel=1e-3)


def test_the_impulsive_start_does_not_set_the_axis(tmp_path):
    drag = coefficients_picture(alula.Run(synthetic.write_run(tmp_path, snapshots=0))).figure.axes[0]
    assert drag.get_lines()[0].get_ydata()[0] == 2.3 and drag.get_ylim()[1] < 1.4


def test_a_row_that_is_still_being_written_is_left_out(tmp_path):
    (tmp_path / "history.csv").write_text("step,time,cd\n1,0.1,1.5\n2,0.2,1.")
    assert alula.Run(tmp_path).history["cd"].tolist() == [1.5]


def test_a_damaged_row_is_an_error(tmp_path):
    (tmp_path / "history.csv").write_text("step,time,cd\n1,0.1,1.5\n2,0.2\n3,0.3,1.4\n")
    with pytest.raises(alula.ResultsError, match="history.csv: is damaged"):
        alula.Run(tmp_path).history


def test_a_sweep_in_progress_has_the_runs_that_ended_after_its_table(tmp_path):
    synthetic.write_table(tmp_path / "sweep.csv", [["run", "status", "flow.reynolds"], [0, "pending", 20],
                                                   [1, "pending", 40]])
    (tmp_path / "run-0001").mkdir()
    (tmp_path / "run-0001" / "summary.json").write_text('{"status": "finished", "statistics": {"cd": {"mean": 1.5}}}')
    sweep = alula.Sweep(tmp_path)
    assert sweep.keys == ["flow.reynolds"] and [row["status"] for row in sweep.rows] == ["pending", "finished"]
    np.testing.assert_array_equal(sweep.column("cd.mean"), [np.nan, 1.5])


def test_a_sweep_does_not_plot_rounding(tmp_path):
    synthetic.write_table(tmp_path / "sweep.csv", [
        ["run", "status", "flow.reynolds", "cd.mean", "cl.mean", "cl.rms", "cl.frequency"],
        [0, "finished", 20, 2.0, -3e-14, 6e-14, 11.9]])
    assert list(shown_results(alula.Sweep(tmp_path))) == ["cd.mean"]


def test_a_sweep_has_one_curve_for_each_value_of_the_other_key(tmp_path):
    rows = [[run, "failed" if run == 3 else "finished", reynolds, kernel, 10 * run]
            for run, (reynolds, kernel) in enumerate((r, k) for r in (1000, 10, 100) for k in ("yang3", "roma3"))]
    synthetic.write_table(tmp_path / "sweep.csv", [["run", "status", "flow.reynolds", "coupling.kernel", "cd.mean"],
                                                   *rows])
    with paper_style():
        by_reynolds, by_kernel = (picture.figure.axes[0] for picture in sweep_pictures(alula.Sweep(tmp_path)))
    yang, roma = by_reynolds.get_lines()
    assert by_reynolds.get_xscale() == "log"
    np.testing.assert_array_equal(yang.get_xydata(), [[10, 20], [100, 40], [1000, 0]])
    np.testing.assert_array_equal(roma.get_ydata(), [np.nan, 50, 10])
    assert [label.get_text() for label in by_kernel.get_xticklabels()] == ["yang3", "roma3"]


def test_the_pressure_coefficient_is_divided_by_the_density(tmp_path):
    def corner(**attributes):
        path = synthetic.write_snapshot(tmp_path / "0.h5", fields=["pressure"], reference_velocity=2, **attributes)
        return alula.draw_field(new_figure(2).subplots(), alula.Snapshot(path), "pressure", (1, 2, 1, 2)).get_array()

    assert [corner()[-1, -1], corner(density=1000)[-1, -1]] == pytest.approx([2, 0.002], rel=1e-3)


def test_zero_keeps_its_colour_between_uneven_limits(snapshot):
    even, uneven = (alula.draw_field(new_figure(2).subplots(), snapshot, limit=limit) for limit in (4, (-4, 1)))
    assert uneven.get_clim() == (-4, 1)
    assert uneven.to_rgba(np.array([-4, 0, 1])) == pytest.approx(even.to_rgba(np.array([-4, 0, 1])), abs=0.02)
