"""`starcomp-analyze import`, on files that Octave, SciPy and NumPy wrote.

Octave cannot write v7.3, so those files are built with h5py, by MATLAB's conventions.
"""

import itertools
import re
import shlex
import subprocess
import tracemalloc
from pathlib import Path

import aircomp_reference as reference
import h5py
import harness
import numpy as np
import pytest
import scipy.io
from harness import read
from starcomp.cli import main
from starcomp.importing import channel_file

R, N, M, K, KR = 4, 3, 6, 7, 2
LINKS = "--surface-fc G --device-surface g --direct h"


def draw(draws=R, antennas=N, elements=M, devices=K):
    """Channels in the channel file's layout."""
    rng = np.random.default_rng(1)
    shapes = {"G": (antennas, elements), "g": (elements, devices), "h": (antennas, devices)}
    return {
        name: 1e-3 * rng.normal(size=(draws, *shape, 2)) @ [1, 1j] for name, shape in shapes.items()
    }


def draws_last(channels):
    return {name: np.moveaxis(values, 0, -1) for name, values in channels.items()}


def save_v73(path, variables):
    def put(group, name, value):
        if isinstance(value, dict):
            item, matlab_class = group.create_group(name), "struct"
            for field, inner in value.items():
                put(item, field, inner)
        else:
            part = value.real.dtype
            stored = np.ascontiguousarray(value.T).view([("real", part), ("imag", part)])
            item = group.create_dataset(name, data=stored, compression="gzip", compression_opts=1)
            matlab_class = "single" if part == np.float32 else "double"
        item.attrs["MATLAB_class"] = np.bytes_(matlab_class)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_npz(path, variables):
    with open(path, "wb") as file:
        np.savez(file, **variables)


WRITERS = {
    "v5": scipy.io.savemat,
    "v7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "v7.3": save_v73,
    "npz": save_npz,
}


def save(variables, kind="v5"):
    WRITERS[kind]("in.mat", variables)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def convert(capsys):
    def run(options=LINKS, source="in.mat", output="-o out.h5", code=0):
        status = main(["import", str(source), *shlex.split(f"{output} {options}")])
        printed = capsys.readouterr()
        assert status == code, printed.err
        return printed

    return run


@pytest.fixture
def refusal(convert):
    """The message of an import that must exit with 2 and leave the folder as it was."""

    def run(*arguments, **keywords):
        before = {path: path.read_bytes() for path in Path().iterdir()}
        printed = convert(*arguments, **keywords, code=2)
        assert {path: path.read_bytes() for path in Path().iterdir()} == before
        assert printed.out == ""
        return printed.err

    return run


def assert_imported(channels):
    for name, values in channels.items():
        np.testing.assert_array_equal(read("out.h5", name), values, err_msg=name, strict=True)


# Formats


@pytest.fixture(scope="module")
def octave_folder(tmp_path_factory):
    harness.require("octave-cli")
    folder = tmp_path_factory.mktemp("octave")
    script = f"""
        fill = @(varargin) reshape((1:prod([varargin{{:}}])) * (1 + 2i), varargin{{:}});
        G = fill({N}, {M}, {R}); sim.links.Hr = fill({M}, {K}, {R}); Hd = fill({K}, {N}, {R});
        one_g = sim.links.Hr(:, :, 1); real_single = single(real(G));
        note = 'text'; cells = {{G, G}}; thin = sparse(eye(2)); none = []; many(2).a = 1; f = 2e9;
        clear fill
        save -v6 v6.mat; save -v7 v7.mat; save -hdf5 hdf5.mat
        save -text text.mat; save -binary binary.mat
    """
    subprocess.run(["octave-cli", "-q", "--eval", script], cwd=folder, check=True, timeout=120)
    return folder


def octave_fill(*shape):
    """The script's `fill`, with its last axis moved to the front."""
    values = np.arange(1, np.prod(shape) + 1) * (1 + 2j)
    return np.moveaxis(values.reshape(shape, order="F"), -1, 0)


@pytest.mark.parametrize("name", ["v6.mat", "v7.mat", "hdf5.mat"])
def test_files_from_octave(convert, octave_folder, name):
    source = octave_folder / name
    G, g, h = octave_fill(N, M, R), octave_fill(M, K, R), octave_fill(K, N, R).swapaxes(1, 2)
    convert("--surface-fc G --device-surface sim.links.Hr --direct Hd", source)
    assert_imported({"G": G, "g": g, "h": h})

    links = "--surface-fc real_single --device-surface one_g:element,device,draw"
    printed = convert(f"{links} --draw-axis last --no-direct --overwrite", source)
    assert_imported({"G": G.real.astype(np.complex64), "g": g[:1]})
    assert "real-valued" in printed.err

    listing = convert("", source, output="").out
    for row in (
        "sim.links.Hr +6 x 7 x 4, complex",
        "note +not an array",
        r"cells +a cell array.*cat\(3",
        "thin +a sparse",
        "none +empty",
        "many +a struct array",
    ):
        assert re.search(row, listing), listing


@pytest.mark.parametrize("name", ["text", "binary"])
def test_octaves_own_formats_say_how_to_save(refusal, octave_folder, name):
    assert re.search(f"{name} format.*save -v7", refusal(source=octave_folder / f"{name}.mat"))


def test_a_v73_file_from_matlab(convert):
    sample = Path(scipy.io.matlab.__file__).parent / "tests/data/testhdf5_7.4_GLNX86.mat"
    if not sample.exists():
        harness.unavailable("this SciPy has no test data")
    assert re.search("testdouble +1 x 9, real", convert("", sample, output="").out)
    links = "--surface-fc testdouble:antenna,element --device-surface testdouble:device,element"
    convert(f"{links} --no-direct", sample)
    np.testing.assert_allclose(read("out.h5", "G"), [[np.arange(9) * np.pi / 4]])


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_each_format_keeps_values_and_precision(convert, kind, dtype):
    channels = {name: values.astype(dtype) for name, values in draw().items()}
    save(draws_last(channels), kind)
    printed = convert()
    assert_imported(channels)
    assert "'G' (3 x 6 x 4): read as 3 antennas x 6 elements x 4 draws" in printed.err
    assert f"surface-fc {10 * np.log10(np.mean(abs(channels['G']) ** 2)):.1f} dB" in printed.err


@pytest.mark.parametrize("kind", ["v5", "v7.3"])
def test_fields_of_structs(convert, kind):
    save({"a": {"b": draw()}}, kind)
    convert("--surface-fc a.b.G --device-surface a.b.g --direct a.b.h")
    assert_imported(draw())


@pytest.mark.parametrize("kind", WRITERS)
def test_a_truncated_file(refusal, kind):
    save(draw(), kind)
    whole = Path("in.mat").read_bytes()
    Path("in.mat").write_bytes(whole[: len(whole) // 2])
    assert "in.mat is damaged" in refusal()


def test_files_of_other_kinds(refusal):
    assert "cannot read in.mat" in refusal()
    Path("in.mat").write_text("1, 2, 3\n")
    assert "not a .mat file" in refusal()
    h5py.File("plain.h5", "w").close()
    assert "channels = plain.h5" in refusal(source="plain.h5")


class TouchesWhenUnpickled:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled(refusal):
    save({**draw(), "G": np.array([TouchesWhenUnpickled()])}, "npz")
    assert "'G' is pickled" in refusal()
    assert not Path("unpickled").exists()


def test_v73_is_streamed(convert, monkeypatch):
    channels = draw(draws=301, antennas=24, elements=32, devices=20)
    save(draws_last(channels), "v7.3")
    monkeypatch.setattr(channel_file, "BLOCK_ENTRIES", 8000)
    tracemalloc.start()
    try:
        convert()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < channels["G"].nbytes / 2
    assert_imported(channels)


# Axes


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_distinct_sizes_decide_any_order(convert, order):
    save({name: values.transpose(order) for name, values in draw().items()})
    convert()
    assert_imported(draw())


def test_three_matrices_are_one_draw(convert):
    channels = draw(draws=1)
    save({name: values[0].T for name, values in channels.items()})
    convert()
    assert_imported(channels)


def test_one_fixed_surface_link(convert, refusal):
    channels = draw()
    save({**draws_last(channels), "G": channels["G"][0]})
    assert "--draw-axis last" in refusal()  # the devices could be the draws
    assert "6 elements, the same in every draw" in convert(f"{LINKS} --draw-axis last").err
    assert_imported({**channels, "G": channels["G"][:1]})


def test_square_matrices_are_asked_about(convert, refusal):
    channels = draw(antennas=M)
    save(draws_last({**channels, "G": channels["G"].swapaxes(1, 2)}))
    question = refusal()
    assert "--surface-fc G:antenna,element,draw" in question
    assert "--surface-fc G:element,antenna,draw" in question
    assert "'g' (6 x 7 x 4) can only be" in question
    convert("--surface-fc G:element,antenna,draw --device-surface g --direct h")
    assert_imported(channels)


@pytest.mark.parametrize("position", ["first", "last"])
def test_without_a_direct_link_draws_look_like_elements(convert, refusal, position):
    channels = draw()
    save(channels if position == "first" else draws_last(channels))
    links = "--surface-fc G --device-surface g"
    assert "--no-direct" in refusal(links)
    assert "more than one way" in refusal(f"{links} --no-direct")
    convert(f"{links} --no-direct --draw-axis {position}")
    assert_imported({name: channels[name] for name in "Gg"})
    with h5py.File("out.h5") as file:
        assert set(file) == {"G_re", "G_im", "g_re", "g_im"}


def test_draws_of_a_vector_are_not_taken_for_a_matrix(convert, refusal):
    channels = draw(antennas=1)
    save({name: values.squeeze() for name, values in draws_last(channels).items()})
    assert "--surface-fc G:element,draw" in refusal()
    convert("--surface-fc G:element,draw --device-surface g --direct h")
    assert_imported(channels)


def test_surplus_axes(convert, refusal):
    channels = draw()
    save({**channels, "G": channels["G"][:, None], "wide": np.ones((R, N, M, 2))}, "npz")
    assert "'wide' (4 x 3 x 6 x 2) has too many axes" in refusal(f"{LINKS} --surface-fc wide")
    convert()
    assert_imported(channels)


def test_downlink_channels(convert):
    channels = draw()
    downlink = {name: values.swapaxes(1, 2) for name, values in channels.items()}
    save({"G": downlink["G"].conj(), "g": downlink["g"], "h": downlink["h"].conj()})
    assert convert(f"{LINKS} --conjugate G,h").err.count("conjugated") == 2
    assert_imported(channels)


# Sides


def save_by_side():
    channels = draw()
    sides = {"r": slice(KR), "t": slice(KR, None)}
    halves = {n + side: channels[n][..., part] for n in "gh" for side, part in sides.items()}
    save(draws_last({**channels, **halves}))
    return channels


@pytest.mark.parametrize(
    "options",
    [
        "--device-surface-r gr --device-surface-t gt --direct-r hr --direct-t ht",
        "--device-surface-r gr --device-surface-t gt --direct h",
        "--device-surface g --direct-r hr --direct-t ht",
        f"--device-surface g --direct h --reflecting {KR}",
    ],
)
def test_sides(convert, options):
    channels = save_by_side()
    assert "Kr" not in convert(f"--surface-fc G {options}").out
    assert_imported(channels)
    assert read("out.h5", "Kr") == KR


@pytest.mark.parametrize(
    ("options", "blocked"),
    [("--direct-r hr --no-direct-t", slice(KR, None)), ("--no-direct-r --direct-t ht", slice(KR))],
)
def test_one_side_without_a_direct_link(convert, options, blocked):
    channels = save_by_side()
    convert(f"--surface-fc G --device-surface g {options}")
    channels["h"][..., blocked] = 0
    assert_imported(channels)
    assert read("out.h5", "Kr") == KR


# Refusals


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "add --surface-fc VAR. in.mat (MAT v5 to v7) holds:"),
        ("--surface-fc G --device-surface-r gr --direct h", "add --device-surface-t VAR"),
        ("--surface-fc G --device-surface g --direct-r hr", "or --no-direct-t"),
        (f"{LINKS} --no-direct", "--direct and --no-direct exclude each other"),
        (f"{LINKS} --direct-t ht", "--direct and --direct-t exclude each other"),
        (f"{LINKS} --direct Hd", "no variable 'Hd'"),
        (f"{LINKS} --direct hr", "'hr' (3 x 2 x 4) does not fit as --direct"),
        (f"{LINKS} --direct h:device,antenna,draw", "'h' (3 x 7 x 4) read as device,antenna,draw"),
        (f"{LINKS} --direct h:N,K,R", "with draw, antenna, device"),
        (f"{LINKS} --direct h:draw,draw,device", "each at most once"),
        (f"{LINKS} --direct h:antenna,device", "'h' (3 x 7 x 4) has more axes"),
        ("--surface-fc G --device-surface g --direct-r hr --direct-t hr", "'hr' (3 x 2 x 4) does"),
        (f"{LINKS} --draw-axis first", "does not fit"),
        (f"{LINKS} --draw-axis none", "'G' (3 x 6 x 4) is more than one matrix"),
        (f"{LINKS} --conjugate gr", "--conjugate gr"),
        (f"{LINKS} --reflecting 8", "use 0 to 7"),
        ("--surface-fc G --device-surface g --direct-r hr --no-direct-t --reflecting 3", "give 2"),
        (f"{LINKS} --divided-by-noise shared", "needs --noise-dbm"),
        (f"{LINKS} -o in.mat --overwrite", "is the input itself"),
        (f"{LINKS} -o . --overwrite", "not a regular file"),
        (f"{LINKS} -o missing/out.h5", "no folder missing"),
    ],
)
def test_wrong_options(refusal, options, expected):
    save_by_side()
    assert expected in refusal(options)


def test_different_numbers_of_draws(refusal):
    save({**draw(), "h": draw(draws=9)["h"]})
    assert "'h' (9 x 3 x 7) does not fit" in refusal()


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (complex(0, np.inf), "an infinity")])
def test_a_bad_value_is_located_and_the_old_output_kept(refusal, monkeypatch, value, word):
    channels = draw()
    channels["h"][3, 1, 4] = value
    save(draws_last(channels))
    Path("out.h5").write_text("earlier")
    monkeypatch.setattr(channel_file, "BLOCK_ENTRIES", 1)
    message = refusal(f"{LINKS} --overwrite")
    assert f"'h' (3 x 7 x 4) has {word} at antenna 2, device 5, draw 4" in message


def test_overwriting_must_be_asked_for(convert, refusal):
    save(draw())
    Path("out.h5").write_text("earlier")
    assert "--overwrite" in refusal()
    convert(f"{LINKS} --overwrite")
    assert_imported(draw())
    assert sorted(path.name for path in Path().iterdir()) == ["in.mat", "out.h5"]


# Through the engine


def run_printed_job(job, **keys):
    return harness.run(Path(), job, "result.h5", epsilon=0, max_iterations=5, **keys)


def assert_matches_reference(result, channels, Kr, noise):
    """Solves the user's own arrays again, from the engine's starting points."""
    mse = read(result, "mse")
    assert mse.shape == (1, len(reference.SCHEMES), R)
    for _, scheme, index in np.ndindex(mse.shape):
        links = (channels[name][index % len(channels[name])] for name in "hGg")
        problem = reference.Problem(*links, Kr, power=1e-2, noise=noise)
        start = (read(result, f"point_0/{name}")[index] for name in ("theta0", "q0", "q_random"))
        expected = reference.solve(problem, reference.SCHEMES[scheme], *start, 0, 5)
        assert mse[0, scheme, index] == pytest.approx(expected.trace[-1], rel=1e-6)


@pytest.mark.parametrize(
    ("carrier", "exponents"),
    [("surface-fc", (1, 0, 1)), ("device-surface", (0, 1, 1)), ("shared", (0.5, 0.5, 1))],
)
def test_channels_divided_by_the_noise(convert, carrier, exponents):
    channels, noise = draw(), 1e-12
    channels["h"] *= 1e-3  # as weak as the cascade, so that both count
    save({n: channels[n] / noise ** (e / 2) for n, e in zip("Ggh", exponents, strict=True)})
    job = convert(f"{LINKS} --divided-by-noise {carrier} --noise-dbm -90 --reflecting 1").out
    for name, values in channels.items():
        np.testing.assert_allclose(read("out.h5", name), values, rtol=1e-13)
    result = run_printed_job(job, snr_db=10, save="channels")
    assert_matches_reference(result, channels, 1, noise)


def test_a_fixed_single_precision_link_and_no_direct_one(convert):
    G, g = draw()["G"][:1].astype(np.complex64), draw()["g"]
    save({"H1": G[0].T, "H2": g.T}, "v7.3")
    job = convert("--surface-fc H1 --device-surface H2:device,element,draw --no-direct").out
    assert job.count("CHECK") == 2
    result = run_printed_job(job, snr_db=10, save="channels")
    channels = {"G": G.astype(complex), "g": g, "h": np.zeros((1, N, K))}
    assert_matches_reference(result, channels, K // 2, 1e-11)


def test_a_results_channels_give_the_same_result_again(convert):
    keys = {"K": K, "M": M, "N": N, "My": 1, "realizations": R}
    first = harness.run(Path(), "save = channels\nepsilon = 0\nmax_iterations = 5", **keys)
    save(draws_last({name: read(first, f"point_0/{name}") for name in "Ggh"}), "v7")
    job = convert(output="-o channels.h5").out
    np.testing.assert_allclose(
        read(run_printed_job(job, snr_db=15), "mse"), read(first, "mse"), rtol=1e-9
    )
